# Starts an application on Swivel, or a part of a subcommand in a process of its own.
swivel_add_library(launcher swivel_client swivel_dump)
add_dependencies(swivel_launcher swivel_fixed_clock)
