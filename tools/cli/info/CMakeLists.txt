swivel_add_library(info swivel_base swivel_client swivel_late_loader)
target_link_libraries(swivel_info PRIVATE swivel_jit swivel_launcher swivel_manifest)
# Nothing here takes time.
target_compile_options(swivel_info PRIVATE -O0)
