# Everything here is an ordinary Vulkan application: it reaches a driver only through the loader.
find_package(Vulkan REQUIRED)
find_program(SWIVEL_GLSLANG glslangValidator REQUIRED)

include(lib/client/Shaders.cmake)
add_subdirectory(${PROJECT_SOURCE_DIR}/src/base/os/fixed_clock fixed_clock)
add_subdirectory(lib)
add_subdirectory(cli)
add_subdirectory(${PROJECT_SOURCE_DIR}/examples/pre-rotation pre-rotation-example)
