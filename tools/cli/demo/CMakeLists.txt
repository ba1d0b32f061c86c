swivel_add_library(demo swivel_assets swivel_reports)
swivel_add_shaders(swivel_demo swivel::demo)
