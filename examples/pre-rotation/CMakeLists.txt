add_executable(pre-rotation-example main.cpp renderer.cpp)
target_link_libraries(pre-rotation-example PRIVATE swivel_client)
swivel_add_shaders(pre-rotation-example swivel::example)
