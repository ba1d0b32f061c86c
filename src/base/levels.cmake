# The levels of cpu.hpp, and the flags that *.isa.cpp files are built with for each.
set(SWIVEL_LEVELS Sse2 Avx2 Avx512)
set(SWIVEL_FLAGS_Sse2 "")
# No level promises prefetchw, but the few CPUs with AVX2 that lack it treat it as a no-op.
set(SWIVEL_FLAGS_Avx2 -march=x86-64-v3 -mprfchw)
set(SWIVEL_FLAGS_Avx512 -march=x86-64-v4 -mprfchw -mprefer-vector-width=512)
