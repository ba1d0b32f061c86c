swivel_add_tests(ray swivel_ray)
swivel_repeat_at_lower_levels(ray)
