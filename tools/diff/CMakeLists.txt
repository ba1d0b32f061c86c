swivel_add_library(diff swivel_dump swivel_client)
target_link_libraries(swivel_diff PRIVATE PkgConfig::spng)
