swivel_add_loader_tests(trace MATRIX "Histories.Essential*" swivel_scenes swivel_test_shell)
add_dependencies(trace_tests swivel pre-rotation-example)
