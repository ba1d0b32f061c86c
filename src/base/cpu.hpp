// Instruction set levels, and the run-time choice between kernels built for each. Policy uses base/target.hpp.
#pragma once

#include <array>
#include <cstdint>

namespace swivel {

// Each level includes those before it.
#if defined(__x86_64__)
// Avx2 is x86-64-v3 (with FMA and F16C); Avx512 is x86-64-v4.
enum class Isa : uint8_t { Sse2, Avx2, Avx512 };
inline constexpr std::array kIsaNames = {"sse2", "avx2", "avx512"};
#elif defined(__aarch64__)
// Armv8.0-A.
enum class Isa : uint8_t { Neon };
inline constexpr std::array kIsaNames = {"neon"};
#else
#error "Swivel runs on x86-64 and AArch64"
#endif

inline constexpr Isa kHighestIsa = Isa(kIsaNames.size() - 1);

constexpr const char* nameOf(Isa level) { return kIsaNames[uint8_t(level)]; }
// The highest level that this CPU runs.
Isa supportedIsa();
// supportedIsa(), capped by SWIVEL_ISA.
Isa activeIsa();

template <Isa level>
struct IsaTag {
  static constexpr Isa kLevel = level;
};

#ifdef SWIVEL_COMPILED_LEVEL
// The level that this copy of a *.isa.cpp file is being built for.
using CompiledLevel = IsaTag<Isa::SWIVEL_COMPILED_LEVEL>;
#endif

// Kernels is a table of function pointers that declares `template <typename Level> static Kernels build(Level)`. A
// *.isa.cpp file defines `template <> Kernels Kernels::build(CompiledLevel)`, and keeps everything else in an unnamed
// namespace. It is compiled once for each level.
template <typename Kernels, Isa highest = kHighestIsa>
Kernels kernelsFor([[maybe_unused]] Isa level) {
  if constexpr (highest != Isa{}) {
    if (level < highest) return kernelsFor<Kernels, static_cast<Isa>(uint8_t(highest) - 1)>(level);
  }
  return Kernels::build(IsaTag<highest>{});
}

template <typename Kernels>
const Kernels& activeKernels() {
  static const Kernels kernels = kernelsFor<Kernels>(activeIsa());
  return kernels;
}

// While it lives, this thread rounds to nearest, keeps denormals and traps nothing, whatever the application chose.
class ExactFloatScope {
 public:
  ExactFloatScope();
  ~ExactFloatScope();
  ExactFloatScope(const ExactFloatScope&) = delete;
  ExactFloatScope& operator=(const ExactFloatScope&) = delete;

 private:
  uint64_t saved_;
};

}  // namespace swivel
