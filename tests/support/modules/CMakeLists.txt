add_library(swivel_modules STATIC modules.cpp)
target_link_libraries(swivel_modules PUBLIC swivel_glsl PRIVATE SPIRV-Tools-opt)
