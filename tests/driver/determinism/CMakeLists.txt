swivel_add_loader_tests(determinism MATRIX "*")
