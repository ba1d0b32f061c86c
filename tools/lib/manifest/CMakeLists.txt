find_package(nlohmann_json REQUIRED)
swivel_add_library(manifest swivel_base)
target_include_directories(swivel_manifest PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(swivel_manifest PRIVATE nlohmann_json::nlohmann_json)
# Nothing here takes time, and JSON is slow to optimise.
target_compile_options(swivel_manifest PRIVATE -O0)
