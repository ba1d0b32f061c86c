swivel_add_library(client Vulkan::Vulkan fmt::fmt)
target_link_libraries(swivel_client PRIVATE PkgConfig::spng)
target_include_directories(swivel_client PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
# Clients call the loader's functions, even where they also link a part of the driver.
target_compile_options(swivel_client INTERFACE -UVK_NO_PROTOTYPES)
