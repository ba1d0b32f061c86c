swivel_add_library(ir swivel_base)
