add_library(swivel_fault_layer MODULE draw_faults.cpp future.cpp layer.cpp old_phone.cpp pass_faults.cpp
                                      region_clamp.cpp transfer_faults.cpp)
target_link_libraries(swivel_fault_layer PRIVATE swivel_scenes)
target_compile_options(swivel_fault_layer PRIVATE -O0)
file(GENERATE OUTPUT fault_layer.json INPUT fault_layer.json.in)
file(GENERATE OUTPUT ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/with-fault INPUT with-fault.in
     FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
