swivel_add_library(compare swivel_diff swivel_launcher swivel_trace)
# It only starts programs.
target_compile_options(swivel_compare PRIVATE -O0)
