add_executable(planted-app main.cpp)
target_link_libraries(planted-app PRIVATE swivel_client)
target_compile_options(planted-app PRIVATE -O0)
