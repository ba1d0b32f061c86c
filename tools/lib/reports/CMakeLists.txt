# What subcommands tell their users: text, HTML, JSON and JUnit reports, and contact sheets.
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
swivel_add_library(reports swivel_client swivel_dump)
target_link_libraries(swivel_reports PRIVATE nlohmann_json::nlohmann_json ZLIB::ZLIB)
# Only the loops over pixels are worth the optimiser's time.
set_source_files_properties(inspection_page.cpp junit.cpp page.cpp result.cpp run_json.cpp run_page.cpp
                            PROPERTIES COMPILE_OPTIONS -O0)

file(GLOB assets CONFIGURE_DEPENDS assets/*)
set(template ${CMAKE_CURRENT_BINARY_DIR}/page_template.inc)
add_custom_command(
  OUTPUT ${template}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${template} -P ${CMAKE_CURRENT_SOURCE_DIR}/assets/Embed.cmake
  DEPENDS ${assets})
target_sources(swivel_reports PRIVATE ${template})
target_include_directories(swivel_reports PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
