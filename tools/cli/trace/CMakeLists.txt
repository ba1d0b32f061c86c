swivel_add_library(trace swivel_launcher swivel_base)
# A trace is small, and nlohmann-json is slow to optimise.
target_compile_options(swivel_trace PRIVATE -O0)
