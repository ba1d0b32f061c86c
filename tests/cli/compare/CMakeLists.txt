find_package(nlohmann_json REQUIRED)
swivel_add_tests(compare swivel_client swivel_test_shell nlohmann_json::nlohmann_json)
add_dependencies(compare_tests swivel swivel_fault_layer still-life)
target_compile_options(compare_tests PRIVATE -O0)
