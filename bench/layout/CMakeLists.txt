add_executable(layout_bench layout_bench.cpp)
target_link_libraries(layout_bench PRIVATE swivel_transfer)
set_source_files_properties(layout_bench.cpp PROPERTIES COMPILE_OPTIONS "${SWIVEL_FLAGS_Avx512}")
