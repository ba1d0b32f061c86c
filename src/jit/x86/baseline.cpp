#include "jit/baseline.hpp"

#include <algorithm>

#include "jit/lane_patterns.hpp"
#include "jit/x86/allocate.hpp"
#include "jit/x86/avx2/separate_halves.hpp"
#include "jit/x86/liveness.hpp"
#include "jit/x86/translate.hpp"

namespace swivel::jit {
namespace {

using namespace x86;

// LLVM's code is much faster for the loads whose pattern can be predicted.
bool loadsLaneByLane(const Plan& plan) {
  const LanePatterns patterns(plan);
  size_t loads = 0;
  size_t predicted = 0;
  for (ir::Id id = 0; id < plan.size(); ++id) {
    if (plan.at(id).op != ir::Op::Load || plan.kindOf(id).addressing < ir::Addressing::Indexed) continue;
    ++loads;
    predicted += patterns.ofAccess(id) != nullptr;
  }
  return loads > 2 * predicted;
}

// Calls and yields spill every register, and a call may be to the interpreter.
bool hasCallsOrYields(const Listing& listing) {
  return std::ranges::any_of(
      listing.lines, [](const Line& line) { return line.kind == Line::Kind::Call || line.kind == Line::Kind::Yield; });
}

}  // namespace

bool hasBaseline() { return activeIsa() >= Isa::Avx2; }

BaselineCode::BaselineCode(const Plan& plan) : frameBytes_(plan.program.frameBytes) {
  Listing listing = translate(plan, activeIsa());
  removeUnusedLines(listing);
  if (listing.level == Isa::Avx2) avx2::separateHalves(listing);
  // With AVX2, LLVM spills more than this tier does around the loads of each lane.
  isAsFastAsLlvm_ = listing.level == Isa::Avx2 && loadsLaneByLane(plan) && !hasCallsOrYields(listing);
  const Assembly assembly = allocateRegisters(listing, kBaselineResume);
  workBytes_ = assembly.memoryBytes;
  pages_ = os::Mapping::ofCode(std::as_bytes(std::span(assembly.code)));
}

}  // namespace swivel::jit
