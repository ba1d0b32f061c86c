swivel_add_tests(ir swivel_ir)
set_source_files_properties(passes_test.cpp PROPERTIES COMPILE_DEFINITIONS
                                                       SWIVEL_PASS_TESTS="${CMAKE_CURRENT_SOURCE_DIR}/passes")
