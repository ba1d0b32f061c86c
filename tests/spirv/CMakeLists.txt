swivel_add_tests(spirv swivel_shader swivel_modules)
# Its dense measurement compares billions of results.
set_source_files_properties(maths_test.cpp PROPERTIES COMPILE_OPTIONS -O2)
