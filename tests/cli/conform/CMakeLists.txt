foreach(part command faults)
  add_test(NAME conform_${part} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${part}_test.py)
  set_tests_properties(conform_${part} PROPERTIES ENVIRONMENT SWIVEL_TEST_BUILD=${PROJECT_BINARY_DIR})
endforeach()
