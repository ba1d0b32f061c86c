find_package(PkgConfig REQUIRED)
pkg_check_modules(wayland REQUIRED IMPORTED_TARGET wayland-client)
find_program(SWIVEL_WAYLAND_SCANNER wayland-scanner REQUIRED)
find_file(SWIVEL_XDG_SHELL_XML xdg-shell.xml PATH_SUFFIXES share/wayland-protocols/stable/xdg-shell REQUIRED)
add_custom_command(
  OUTPUT xdg-shell.h xdg-shell.c
  COMMAND ${SWIVEL_WAYLAND_SCANNER} client-header ${SWIVEL_XDG_SHELL_XML} xdg-shell.h
  COMMAND ${SWIVEL_WAYLAND_SCANNER} private-code ${SWIVEL_XDG_SHELL_XML} xdg-shell.c
  DEPENDS ${SWIVEL_XDG_SHELL_XML})
add_library(swivel_test_wayland STATIC wayland.cpp ${CMAKE_CURRENT_BINARY_DIR}/xdg-shell.c)
target_include_directories(swivel_test_wayland SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(swivel_test_wayland PUBLIC swivel_client PkgConfig::wayland)
target_compile_options(swivel_test_wayland PRIVATE -O0)
