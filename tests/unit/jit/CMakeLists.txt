swivel_add_tests(jit swivel_jit)
swivel_repeat_at_lower_levels(jit)
