# The folder name for this architecture's own sources, the levels of cpu.hpp, and the flags that *.isa.cpp files are
# built with for each.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$")
  set(SWIVEL_ARCHITECTURE x86)
  set(SWIVEL_LEVELS Sse2 Avx2 Avx512)
  set(SWIVEL_FLAGS_Sse2 "")
  # No level promises prefetchw, but the few CPUs with AVX2 that lack it treat it as a no-op.
  set(SWIVEL_FLAGS_Avx2 -march=x86-64-v3 -mprfchw)
  set(SWIVEL_FLAGS_Avx512 -march=x86-64-v4 -mprfchw -mprefer-vector-width=512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(SWIVEL_ARCHITECTURE aarch64)
  set(SWIVEL_LEVELS Neon)
  set(SWIVEL_FLAGS_Neon "")
  # As on x86, so that no result can depend on it.
  add_compile_options(-fsigned-char)
else()
  message(FATAL_ERROR "Swivel runs on x86-64 and AArch64, not on ${CMAKE_SYSTEM_PROCESSOR}")
endif()
