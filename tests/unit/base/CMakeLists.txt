swivel_add_tests(base swivel_base)
# With enough threads for several callers to share the pool.
add_test(NAME base_threads COMMAND base_tests --gtest_brief=1 --gtest_filter=ParallelFor.*)
set_tests_properties(base_threads PROPERTIES ENVIRONMENT SWIVEL_THREADS=12)
