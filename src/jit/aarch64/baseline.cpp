// AArch64 has no baseline compiler: routines go from the interpreter straight to LLVM.
#include "jit/baseline.hpp"

#include <stdexcept>

namespace swivel::jit {

bool hasBaseline() { return false; }

BaselineCode::BaselineCode(const Plan&) { throw std::logic_error("AArch64 has no baseline compiler"); }

}  // namespace swivel::jit
