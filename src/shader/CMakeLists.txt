swivel_add_library(shader swivel_texture)
target_link_libraries(swivel_shader PRIVATE ${SWIVEL_SPIRV_TOOLS})
