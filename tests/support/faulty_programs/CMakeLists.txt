# Objects, since nothing refers to a family's file by name.
swivel_glob_sources(families *.cpp)
list(FILTER families EXCLUDE REGEX "/main\\.cpp$")
add_library(swivel_faulty_programs OBJECT ${families})
target_link_libraries(swivel_faulty_programs PUBLIC swivel_client swivel_glsl)
target_compile_options(swivel_faulty_programs PUBLIC -O0)

add_executable(faulty-programs main.cpp)
target_link_libraries(faulty-programs PRIVATE swivel_faulty_programs)
