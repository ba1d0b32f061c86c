swivel_add_library(demo swivel_scenery)
swivel_add_shaders(swivel_demo swivel::demo)
