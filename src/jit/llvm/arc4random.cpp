#include <cstdint>
#include <random>

// LLVM names its temporary files with this. glibc has had it only since 2.36, and the module has to load on 2.34.
extern "C" uint32_t arc4random() noexcept { return std::random_device()(); }
