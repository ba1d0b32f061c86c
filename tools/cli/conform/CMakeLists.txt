swivel_add_library(conform swivel_scenes swivel_reports swivel_launcher)
target_link_libraries(swivel_conform PRIVATE swivel_manifest)
# Only the loops over pixels are worth the optimiser's time.
target_compile_options(swivel_conform PRIVATE -O0)
set_source_files_properties(cases/blit_model.cpp cases/comparison.cpp cases/figures.cpp cases/pass_judge.cpp
                            cases/symptoms.cpp PROPERTIES COMPILE_OPTIONS -O2)
