swivel_add_library(ray swivel_image swivel_ir)
