find_package(nlohmann_json REQUIRED)
swivel_add_library(check_command swivel_check swivel_diff swivel_sweep)
target_link_libraries(swivel_check_command PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(check.cpp report.cpp session.cpp PROPERTIES COMPILE_OPTIONS -O0)
