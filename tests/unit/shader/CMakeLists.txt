swivel_add_tests(spirv swivel_shader swivel_modules)
# Most of these shaders are too brief to leave the interpreter by themselves.
foreach(tier baseline compile)
  add_test(NAME spirv_${tier} COMMAND spirv_tests --gtest_brief=1 --gtest_filter=-Limits.*:Malformed.*:Module.*)
  set_tests_properties(spirv_${tier} PROPERTIES ENVIRONMENT "SWIVEL_CACHE=off;SWIVEL_TIER=${tier}")
endforeach()
# Its dense measurement compares billions of results.
set_source_files_properties(maths_test.cpp PROPERTIES COMPILE_OPTIONS -O2)
