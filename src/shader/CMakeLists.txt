swivel_add_library(shader swivel_texture)

find_package(SPIRV-Tools REQUIRED)
target_link_libraries(swivel_shader PRIVATE SPIRV-Tools-static)
