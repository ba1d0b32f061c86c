set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(generated_sources ${generated}/structure_types.hpp ${generated}/capabilities.cpp ${generated}/entry_points.hpp
                      ${generated}/entry_points.cpp ${generated}/profile_tables.cpp)
file(GLOB generator CONFIGURE_DEPENDS generator/*.py)
file(GLOB extensions CONFIGURE_DEPENDS extensions/*.txt)
add_custom_command(
  OUTPUT ${generated_sources}
  COMMAND Python3::Interpreter -B generator/generate.py ${SWIVEL_VK_XML} extensions ${generated}
  DEPENDS ${generator} ${SWIVEL_VK_XML} ${extensions}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

# Global, since a test links whatever the driver does.
find_package(nlohmann_json REQUIRED GLOBAL)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.hpp)
# Apart from the driver, so that it can be fuzzed.
set(profile_sources profile/android.cpp profile/profile.cpp profile/reader.cpp profile/required_formats.cpp)
list(TRANSFORM profile_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
list(APPEND profile_sources ${generated}/profile_tables.cpp)
add_library(swivel_profile STATIC ${profile_sources})
target_include_directories(swivel_profile PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(swivel_profile PUBLIC swivel_image PRIVATE nlohmann_json::nlohmann_json)

list(APPEND sources ${generated_sources})
list(REMOVE_ITEM sources ${profile_sources})
add_library(vulkan_swivel SHARED ${sources})
target_include_directories(vulkan_swivel PRIVATE ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_BINARY_DIR})
set_source_files_properties(objects/properties.cpp PROPERTIES COMPILE_DEFINITIONS
  SWIVEL_VERSION_NUMBERS=${PROJECT_VERSION_MAJOR},${PROJECT_VERSION_MINOR},${PROJECT_VERSION_PATCH})
target_link_libraries(vulkan_swivel PRIVATE swivel_raster swivel_transfer swivel_display swivel_dump swivel_profile
                                            swivel_sparse nlohmann_json::nlohmann_json)
# nodelete: worker and compiler threads outlive the last instance, so the loader must not unmap their code.
# Bsymbolic: every driver exports the same names, and another may be in the global scope.
target_link_options(vulkan_swivel PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map -Wl,-z,nodelete
                    -Wl,-Bsymbolic-functions)
if(NOT SWIVEL_SANITIZE)
  # A missing entry point fails the link. Sanitizers leave their own symbols for the program to define.
  target_link_options(vulkan_swivel PRIVATE -Wl,-z,defs)
endif()
set_target_properties(vulkan_swivel PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                               LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/swivel_icd.json INPUT ${PROJECT_SOURCE_DIR}/json/swivel_icd.json.in)
