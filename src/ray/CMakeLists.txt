swivel_add_library(ray swivel_image)
