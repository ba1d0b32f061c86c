find_package(PkgConfig REQUIRED)
pkg_check_modules(spng REQUIRED IMPORTED_TARGET spng)
swivel_add_library(display swivel_image)
target_link_libraries(swivel_display PRIVATE swivel_transfer PkgConfig::spng ${CMAKE_DL_LIBS})
