swivel_add_tests(ir swivel_jit)
swivel_repeat_at_lower_levels(ir)
