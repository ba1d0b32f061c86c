swivel_add_library(scenes swivel_client swivel_glsl swivel_assets)
# It is mostly data, which is slow to optimise, and it spends its run inside the driver.
target_compile_options(swivel_scenes PRIVATE -O0)
