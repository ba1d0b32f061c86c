# Accesses do not show through Vulkan, so these tests load a copy of the driver that also exports probe.hpp.
add_library(swivel_probed SHARED probe.cpp $<TARGET_OBJECTS:vulkan_swivel>)
target_include_directories(swivel_probed PRIVATE $<TARGET_PROPERTY:vulkan_swivel,INCLUDE_DIRECTORIES>)
target_link_libraries(swivel_probed PRIVATE $<TARGET_PROPERTY:vulkan_swivel,LINK_LIBRARIES>)
target_link_options(swivel_probed PRIVATE -Wl,--exclude-libs,ALL -Wl,-Bsymbolic-functions)
add_dependencies(swivel_probed vulkan_swivel)
set(manifest ${CMAKE_CURRENT_BINARY_DIR}/probed_icd.json)
file(GENERATE OUTPUT ${manifest} CONTENT [[{"file_format_version": "1.0.0",
  "ICD": {"library_path": "$<TARGET_FILE:swivel_probed>", "api_version": "1.3.0"}}]])

swivel_add_loader_tests(accesses swivel_probed)
get_target_property(sources accesses_tests SOURCES)
list(FILTER sources EXCLUDE REGEX "probe\\.cpp$")
set_target_properties(accesses_tests PROPERTIES SOURCES "${sources}")
target_compile_definitions(accesses_tests PRIVATE SWIVEL_PROBED_MANIFEST="${manifest}")
