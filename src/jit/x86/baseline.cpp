#include "jit/baseline.hpp"

#include "jit/x86/allocate.hpp"
#include "jit/x86/avx2/separate_halves.hpp"
#include "jit/x86/liveness.hpp"
#include "jit/x86/translate.hpp"

namespace swivel::jit {

using namespace x86;

bool hasBaseline() { return activeIsa() >= Isa::Avx2; }

BaselineCode::BaselineCode(const Plan& plan) : frameBytes_(plan.program.frameBytes) {
  Listing listing = translate(plan, activeIsa());
  removeUnusedLines(listing);
  if (listing.level == Isa::Avx2) avx2::separateHalves(listing);
  const Assembly assembly = allocateRegisters(listing, kBaselineResume);
  workBytes_ = assembly.memoryBytes;
  pages_ = os::Mapping::ofCode(std::as_bytes(std::span(assembly.code)));
}

}  // namespace swivel::jit
