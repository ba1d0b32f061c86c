add_executable(still-life main.cpp)
target_link_libraries(still-life PRIVATE swivel_client swivel_glsl)
target_compile_options(still-life PRIVATE -O0)
