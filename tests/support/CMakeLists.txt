find_package(SPIRV-Tools-opt REQUIRED)
find_package(glslang REQUIRED)

add_library(swivel_glsl STATIC glsl.cpp)
target_include_directories(swivel_glsl PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(swivel_glsl PRIVATE glslang::glslang glslang::SPIRV glslang::glslang-default-resource-limits)

add_library(swivel_loader_test STATIC loader_test.cpp)
target_link_libraries(swivel_loader_test PUBLIC swivel_client swivel_glsl GTest::gtest)
target_compile_options(swivel_loader_test PRIVATE -O0)
