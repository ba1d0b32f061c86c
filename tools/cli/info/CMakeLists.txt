find_package(nlohmann_json REQUIRED)
swivel_add_library(info swivel_base swivel_client swivel_late_loader)
target_link_libraries(swivel_info PRIVATE swivel_jit nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
# Nothing here takes time, and JSON is slow to optimise.
target_compile_options(swivel_info PRIVATE -O0)
