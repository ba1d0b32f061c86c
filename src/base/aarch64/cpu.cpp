#include "base/cpu.hpp"

#include <fmt/format.h>

#include "base/target.hpp"
#include "base/text_file.hpp"

namespace swivel {
namespace {

// The control register, FPCR, in the low word, and the exception flags, FPSR, in the high one.
uint64_t floatState() {
  uint64_t control = 0;
  uint64_t flags = 0;
  asm volatile("mrs %0, fpcr\n\tmrs %1, fpsr" : "=r"(control), "=r"(flags) : : "memory");
  return flags << 32 | uint32_t(control);
}

// A write drains the pipeline of many cores, and most applications leave the control register alone.
void changeFloatState(uint64_t from, uint64_t to) {
  if (uint32_t(from) != uint32_t(to)) asm volatile("msr fpcr, %0" : : "r"(uint64_t{uint32_t(to)}) : "memory");
  if (from >> 32 != to >> 32) asm volatile("msr fpsr, %0" : : "r"(to >> 32) : "memory");
}

}  // namespace

Isa supportedIsa() { return Isa::Neon; }

// Only the kernel may read the cache registers, and on many boards it does not know the sizes either.
CacheSizes readCacheSizes() {
  constexpr int kMostCaches = 8;
  CacheSizes sizes;
  for (int index = 0; index < kMostCaches; ++index) {
    const auto read = [&](const char* name) {
      return leadingNumber(readTextFile(fmt::format("/sys/devices/system/cpu/cpu0/cache/index{}/{}", index, name)));
    };
    const uint64_t level = read("level").value_or(0);
    if (level == 0) break;
    const size_t bytes = read("size").value_or(0) << 10;
    if (level == 2 && bytes != 0) sizes.level2Bytes = bytes;
    if ((level == 2 || level == 3) && bytes != 0) sizes.lastLevelBytes = bytes;
  }
  return sizes;
}

// A control register of zero also keeps NaNs' payloads, and makes halves those of IEEE 754.
ExactFloatScope::ExactFloatScope() : saved_(floatState()) { changeFloatState(saved_, saved_ >> 32 << 32); }

ExactFloatScope::~ExactFloatScope() { changeFloatState(floatState(), saved_); }

}  // namespace swivel
