#include "jit/x86/code.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "jit/x86/allocate.hpp"
#include "jit/x86/avx2/separate_halves.hpp"
#include "jit/x86/liveness.hpp"
#include "jit/x86/translate.hpp"

namespace swivel::jit::x86 {
namespace {

bool loadsLaneByLane(const Plan& plan) {
  for (ir::Id id = 0; id < plan.size(); ++id)
    if (plan.at(id).op == ir::Op::Load && plan.kindOf(id).addressing >= ir::Addressing::Indexed) return true;
  return false;
}

// These send every register home, and a call may be to the interpreter.
bool isInterrupted(const Listing& listing) {
  return std::ranges::any_of(
      listing.lines, [](const Line& line) { return line.kind == Line::Kind::Call || line.kind == Line::Kind::Yield; });
}

}  // namespace

Code::Code(const Plan& plan) : frameBytes_(plan.program.frameBytes) {
  Listing listing = translate(plan, activeIsa());
  removeUnusedLines(listing);
  if (listing.level == Isa::Avx2) avx2::separateHalves(listing);
  // With AVX2, LLVM spills more than this tier does around the loads of each lane.
  rivalsLlvm_ = listing.level == Isa::Avx2 && loadsLaneByLane(plan) && !isInterrupted(listing);
  const Assembly assembly = allocateRegisters(listing, kResumeTag);
  bytes_ = assembly.code.size();
  workBytes_ = assembly.memoryBytes;

  void* const pages = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
  if (pages == MAP_FAILED) throw std::bad_alloc();
  start_ = static_cast<std::byte*>(std::memcpy(pages, assembly.code.data(), bytes_));
  if (mprotect(pages, bytes_, PROT_READ | PROT_EXEC) == 0) return;
  const int reason = errno;
  munmap(pages, bytes_);
  if (reason == ENOMEM) throw std::bad_alloc();
  throw std::system_error(reason, std::generic_category(), "making memory executable");
}

Code::~Code() { munmap(start_, bytes_); }

}  // namespace swivel::jit::x86
