add_executable(shader-runner main.cpp)
target_link_libraries(shader-runner PRIVATE swivel_client)
target_compile_options(shader-runner PRIVATE -O0)
