find_package(PkgConfig REQUIRED)
pkg_check_modules(spng REQUIRED IMPORTED_TARGET spng)
find_package(astcenc REQUIRED)
swivel_add_library(image swivel_base)
target_link_libraries(swivel_image PRIVATE PkgConfig::spng astcenc::astcenc)

set(rows ${CMAKE_CURRENT_BINARY_DIR}/format_rows.inc)
add_custom_command(
  OUTPUT ${rows}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/generate_formats.py ${SWIVEL_VK_XML} ${rows}
  DEPENDS generate_formats.py ${SWIVEL_VK_XML})
target_sources(swivel_image PRIVATE ${rows})
target_include_directories(swivel_image PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
