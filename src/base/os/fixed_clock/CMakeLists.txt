# It replaces the C library's clocks, so it must stay out of swivel_base, which takes every source under src/base.
set_source_files_properties(fixed_clock.cpp TARGET_DIRECTORY swivel_base PROPERTIES HEADER_FILE_ONLY ON)
add_library(swivel_fixed_clock MODULE fixed_clock.cpp)
target_link_libraries(swivel_fixed_clock PRIVATE ${CMAKE_DL_LIBS})
# It is preloaded into programs that have no sanitizer's runtime.
target_compile_options(swivel_fixed_clock PRIVATE -fno-sanitize=all)
target_link_options(swivel_fixed_clock PRIVATE -fno-sanitize=all)
set_target_properties(swivel_fixed_clock PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
                                                    CXX_VISIBILITY_PRESET default)
