find_package(CLI11 REQUIRED)
add_executable(swivel main.cpp)
target_link_libraries(swivel PRIVATE swivel_demo CLI11::CLI11)
target_compile_definitions(swivel PRIVATE SWIVEL_VERSION="${PROJECT_VERSION}")
# It only parses arguments, and CLI11 is slow to optimise.
target_compile_options(swivel PRIVATE -O0)
add_dependencies(swivel vulkan_swivel)
