swivel_add_loader_tests(mesh MATRIX "MeshDraws.*" swivel_scenes)
