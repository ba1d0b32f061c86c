swivel_add_library(shader swivel_texture swivel_check swivel_ray)
target_link_libraries(swivel_shader PRIVATE SPIRV-Tools swivel_dump)
# For spirv/static_guards.cpp.
foreach(function __cxa_guard_acquire __cxa_guard_release __cxa_guard_abort)
  target_link_options(swivel_shader INTERFACE LINKER:--wrap=${function},--undefined=__wrap_${function})
endforeach()
