# Starts an application on Swivel, for `swivel run`, `swivel sweep` and `swivel trace`.
swivel_add_library(launcher swivel_client)
add_dependencies(swivel_launcher swivel_fixed_clock)
