swivel_add_tests(graph swivel_schedule)
set_tests_properties(graph PROPERTIES ENVIRONMENT SWIVEL_THREADS=6)
