// Instruction set levels, and the run-time choice between kernels built for each. Policy uses base/target.hpp.
#pragma once

#include <cstdint>

namespace swivel {

// Avx2 is x86-64-v3 (with FMA and F16C); Avx512 is x86-64-v4.
enum class Isa : uint8_t { Sse2, Avx2, Avx512 };

const char* nameOf(Isa level);
// The highest level that this CPU runs.
Isa supportedIsa();
// supportedIsa(), capped by SWIVEL_ISA.
Isa activeIsa();

template <Isa level>
struct IsaTag {
  static constexpr Isa kLevel = level;
};
using Sse2 = IsaTag<Isa::Sse2>;
using Avx2 = IsaTag<Isa::Avx2>;
using Avx512 = IsaTag<Isa::Avx512>;

#ifdef SWIVEL_COMPILED_LEVEL
// The level that this copy of a *.isa.cpp file is being built for.
using CompiledLevel = SWIVEL_COMPILED_LEVEL;
#endif

// Kernels is a table of function pointers that declares `template <typename Level> static Kernels build(Level)`. A
// *.isa.cpp file defines `template <> Kernels Kernels::build(CompiledLevel)`, and keeps everything else in an unnamed
// namespace. It is compiled once for each level.
template <typename Kernels>
Kernels kernelsFor(Isa level) {
  switch (level) {
    case Isa::Avx512: return Kernels::build(Avx512{});
    case Isa::Avx2: return Kernels::build(Avx2{});
    case Isa::Sse2: break;
  }
  return Kernels::build(Sse2{});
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
  uint32_t saved_;
};

}  // namespace swivel
