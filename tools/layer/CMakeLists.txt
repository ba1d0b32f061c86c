set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(generated_sources structure_types.hpp commands.hpp commands.cpp device_table.hpp device_table.cpp)
list(TRANSFORM generated_sources PREPEND ${generated}/)
file(GLOB generator CONFIGURE_DEPENDS generator/*.py ${PROJECT_SOURCE_DIR}/icd/generator/*.py)
add_custom_command(
  OUTPUT ${generated_sources}
  COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_SOURCE_DIR}/icd/generator ${Python3_EXECUTABLE} -B
          generator/generate_layer.py ${SWIVEL_VK_XML} ${generated}
  DEPENDS ${generator} ${SWIVEL_VK_XML}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

# For Vulkan 1.0, which swivel_add_shaders() is not.
foreach(kind FLOAT UINT)
  set(code ${generated}/read_sample_${kind}.inc)
  add_custom_command(
    OUTPUT ${code}
    COMMAND ${SWIVEL_GLSLANG} --quiet --target-env vulkan1.0 -D${kind} -x -o ${code}
            ${CMAKE_CURRENT_SOURCE_DIR}/shaders/read_sample.comp
    DEPENDS shaders/read_sample.comp)
  list(APPEND generated_sources ${code})
endforeach()

swivel_glob_sources(sources *.cpp *.hpp)
add_library(VkLayer_swivel_dump SHARED ${sources} ${generated_sources})
target_include_directories(VkLayer_swivel_dump PRIVATE ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
# Of the last two it takes only the SPIR-V reader, and the counting and saving of frames.
target_link_libraries(VkLayer_swivel_dump PRIVATE swivel_dump swivel_shader swivel_display)
# nodelete: the numbers and the dump go on through all of a process's instances.
target_link_options(VkLayer_swivel_dump PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
                    -Wl,-z,nodelete -Wl,--as-needed)
if(NOT SWIVEL_SANITIZE)
  target_link_options(VkLayer_swivel_dump PRIVATE -Wl,-z,defs)
endif()
# Its time goes to waiting for the device and to src/dump, and it compiles in half the time unoptimised.
target_compile_options(VkLayer_swivel_dump PRIVATE -O0)
set_target_properties(VkLayer_swivel_dump PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/layer
                                                     LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/layer/VkLayer_swivel_dump.json
     INPUT ${PROJECT_SOURCE_DIR}/json/VkLayer_swivel_dump.json.in)
add_dependencies(swivel VkLayer_swivel_dump)
