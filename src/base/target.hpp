// What the CPU offers and what it costs. Policy asks a Target, and never tests an instruction set's name.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/cpu.hpp"

namespace swivel {

// The defaults stand in where the CPU does not report a size.
struct CacheSizes {
  size_t level2Bytes = size_t{1} << 20;
  // The last-level cache that one core can reach, not the sum over the package.
  size_t lastLevelBytes = size_t{32} << 20;
};

CacheSizes readCacheSizes();

// What an instruction costs, against scalar code that does the same lane by lane.
enum class Cost : uint8_t { Unavailable, Slow, Fast };

struct Target {
  Isa isa{};
  // LLVM's name for it.
  const char* compilerCpu = "";
  uint32_t vectorBytes = 16;
  uint32_t vectorRegisters = 16;
  // Comparisons give one bit a lane, in registers of their own. Otherwise a mask is a vector.
  bool hasMaskRegisters = false;
  // The smallest element that masked loads and stores take, or 0 if there are none.
  uint32_t maskedElementBytes = 0;
  // Of 32-bit and 64-bit elements.
  Cost gather = Cost::Unavailable;
  Cost scatter = Cost::Unavailable;
  // The size of the table in which one instruction looks up 32-bit lanes by run-time indices, or 0 if none does.
  uint32_t permuteTableBytes = 0;
  bool hasFma = false;
  // Floor, ceiling, truncation and rounding to even.
  bool hasRounding = false;
  // Between 16-bit and 32-bit floats.
  bool hasHalfConversion = false;
  // Other threads see a thread's loads happen in program order, with no fence.
  bool keepsLoadsInOrder = true;
  CacheSizes caches{};

  constexpr bool hasMaskedAccess(uint32_t elementBytes) const {
    return maskedElementBytes != 0 && elementBytes >= maskedElementBytes;
  }
  constexpr uint32_t registerFileBytes() const { return vectorBytes * vectorRegisters; }
  // The same CPU at the highest level whose vectors are no wider than this, or at its lowest.
  Target narrowedTo(uint32_t bytes) const;
};

// In the order of Isa.
inline constexpr Target kTargets[] = {
#if defined(__x86_64__)
    {.isa = Isa::Sse2, .compilerCpu = "x86-64"},
    {.isa = Isa::Avx2,
     .compilerCpu = "x86-64-v3",
     .vectorBytes = 32,
     .maskedElementBytes = 4,
     .gather = Cost::Slow,
     .permuteTableBytes = 32,
     .hasFma = true,
     .hasRounding = true,
     .hasHalfConversion = true},
    {.isa = Isa::Avx512,
     .compilerCpu = "x86-64-v4",
     .vectorBytes = 64,
     .vectorRegisters = 32,
     .hasMaskRegisters = true,
     .maskedElementBytes = 1,
     .gather = Cost::Fast,
     .scatter = Cost::Fast,
     .permuteTableBytes = 128,
     .hasFma = true,
     .hasRounding = true,
     .hasHalfConversion = true},
#else
    // A table may have 64 bytes, but most cores then split the instruction.
    {.isa = Isa::Neon,
     .compilerCpu = "generic",
     .vectorRegisters = 32,
     .permuteTableBytes = 32,
     .hasFma = true,
     .hasRounding = true,
     .hasHalfConversion = true,
     .keepsLoadsInOrder = false},
#endif
};

// With the default cache sizes. A *.isa.cpp file asks targetOf(CompiledLevel::kLevel), at compile time.
constexpr const Target& targetOf(Isa level) { return kTargets[size_t(level)]; }

// activeIsa(), with this CPU's cache sizes.
const Target& activeTarget();

}  // namespace swivel
