# The demo checks its own pictures, and so does the benchmark.
add_test(NAME demo COMMAND swivel demo --output ${CMAKE_CURRENT_BINARY_DIR}/demo.png)
add_test(NAME demo_unwritable_output COMMAND swivel demo --output ${CMAKE_CURRENT_BINARY_DIR}/missing/demo.png)
set_tests_properties(demo_unwritable_output PROPERTIES PASS_REGULAR_EXPRESSION "swivel: could not write .*demo.png")
set_tests_properties(demo demo_unwritable_output PROPERTIES ENVIRONMENT SWIVEL_CACHE=off)

if(SWIVEL_BENCHMARKS)
  add_test(NAME benchmark COMMAND ${PROJECT_SOURCE_DIR}/scripts/bench --build ${PROJECT_BINARY_DIR} --seconds 0
                                  --peer lavapipe raymarch sprites pipeline)
endif()
