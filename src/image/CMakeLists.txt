find_package(PkgConfig REQUIRED)
pkg_check_modules(spng REQUIRED IMPORTED_TARGET spng)
swivel_add_library(image swivel_base)
target_link_libraries(swivel_image PRIVATE PkgConfig::spng)

set(rows ${CMAKE_CURRENT_BINARY_DIR}/format_rows.inc)
add_custom_command(
  OUTPUT ${rows}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/generate_formats.py ${SWIVEL_VK_XML} ${rows}
  DEPENDS generate_formats.py ${SWIVEL_VK_XML})
target_sources(swivel_image PRIVATE ${rows})
target_include_directories(swivel_image PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# libastcenc is opened by name on first use rather than linked.
find_package(astcenc REQUIRED)
target_include_directories(swivel_image SYSTEM PRIVATE $<TARGET_PROPERTY:astcenc::astcenc,INTERFACE_INCLUDE_DIRECTORIES>)
set_source_files_properties(astc.cpp PROPERTIES COMPILE_DEFINITIONS
                            SWIVEL_ASTCENC_LIBRARY="$<TARGET_SONAME_FILE_NAME:astcenc::astcenc>")
target_link_libraries(swivel_image PRIVATE ${CMAKE_DL_LIBS})
