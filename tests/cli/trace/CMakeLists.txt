swivel_add_loader_tests(trace MATRIX "Histories.Essential*" swivel_scenes swivel_test_shell swivel_modules)
add_dependencies(trace_tests swivel pre-rotation-example shader-runner)
set_property(SOURCE steps_test.cpp PROPERTY COMPILE_DEFINITIONS SWIVEL_GLSLANG="${SWIVEL_GLSLANG}")
set_property(SOURCE command_test.cpp PROPERTY COMPILE_DEFINITIONS SWIVEL_SOURCE="${PROJECT_SOURCE_DIR}")
