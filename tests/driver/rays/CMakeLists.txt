swivel_add_loader_tests(rays MATRIX "RayQueries.M*:RayPipelines.*" swivel_test_shell)
add_dependencies(rays_tests swivel)
