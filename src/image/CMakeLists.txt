swivel_add_library(image swivel_base)
