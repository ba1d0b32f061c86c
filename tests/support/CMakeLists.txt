add_library(swivel_loader_test STATIC loader_test.cpp)
target_link_libraries(swivel_loader_test PUBLIC swivel_client swivel_glsl GTest::gtest)
target_compile_options(swivel_loader_test PRIVATE -O0)

swivel_add_subfolders()
