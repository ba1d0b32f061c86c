swivel_add_library(glsl)
target_include_directories(swivel_glsl PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(swivel_glsl PRIVATE glslang::glslang glslang::SPIRV glslang::glslang-default-resource-limits)
