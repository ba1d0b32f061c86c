swivel_add_tests(base swivel_base)
