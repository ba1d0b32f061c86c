swivel_add_tests(check swivel_check)
