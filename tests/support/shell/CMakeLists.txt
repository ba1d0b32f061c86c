add_library(swivel_test_shell STATIC shell.cpp)
target_link_libraries(swivel_test_shell PUBLIC swivel_sweep GTest::gtest)
target_compile_options(swivel_test_shell PRIVATE -O0)
