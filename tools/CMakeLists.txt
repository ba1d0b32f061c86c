# Everything here reaches a driver only through the loader.
find_package(Vulkan REQUIRED)
# A downloaded one may need a newer C library than this system's.
function(swivel_runs result program)
  execute_process(COMMAND ${program} --version RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
find_program(SWIVEL_GLSLANG glslangValidator VALIDATOR swivel_runs REQUIRED)

include(lib/client/Shaders.cmake)
add_subdirectory(${PROJECT_SOURCE_DIR}/src/base/os/fixed_clock fixed_clock)
add_subdirectory(lib)
add_subdirectory(cli)
add_subdirectory(layer)
add_subdirectory(${PROJECT_SOURCE_DIR}/examples/pre-rotation pre-rotation-example)
