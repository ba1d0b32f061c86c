swivel_add_subfolders()

find_package(CLI11 REQUIRED)
add_executable(swivel main.cpp)
target_link_libraries(swivel PRIVATE swivel_check_command swivel_compare swivel_conform swivel_demo swivel_diff
                                     swivel_info swivel_run swivel_sweep swivel_trace swivel_base CLI11::CLI11)
# It only parses arguments, and CLI11 is slow to optimise.
target_compile_options(swivel PRIVATE -O0)
add_dependencies(swivel vulkan_swivel)
