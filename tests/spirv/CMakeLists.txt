find_package(SPIRV-Tools-opt REQUIRED)
swivel_add_tests(spirv swivel_shader swivel_glsl SPIRV-Tools-opt)
