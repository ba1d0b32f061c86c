find_package(benchmark REQUIRED)
add_executable(spirv_bench spirv_bench.cpp)
target_include_directories(spirv_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(spirv_bench PRIVATE swivel_shader benchmark::benchmark_main)
swivel_add_shaders(spirv_bench swivel::bench)
# The generated header brings in the client library's, which name loader functions.
target_compile_options(spirv_bench PRIVATE -UVK_NO_PROTOTYPES)
