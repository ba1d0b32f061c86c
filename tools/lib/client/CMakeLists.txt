swivel_add_library(client Vulkan::Vulkan fmt::fmt)
# It uses only the PNG codec and src/base/os, so a client must not load the libraries that the rest of them needs.
target_link_libraries(swivel_client PRIVATE $<LINK_ONLY:swivel_image>)
target_link_options(swivel_client INTERFACE LINKER:--as-needed)
target_include_directories(swivel_client PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
# Clients call the loader's functions, even where they also link a part of the driver.
target_compile_options(swivel_client INTERFACE -UVK_NO_PROTOTYPES)
