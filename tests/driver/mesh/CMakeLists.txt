swivel_add_loader_tests(mesh MATRIX "MeshDraws.*" swivel_scenes swivel_test_shell)
add_dependencies(mesh_tests swivel shader-runner)
