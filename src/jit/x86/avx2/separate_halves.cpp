#include "jit/x86/avx2/separate_halves.hpp"

#include <algorithm>

namespace swivel::jit::x86::avx2 {
namespace {

// Any longer, and the CPU could not overlap the two halves.
constexpr size_t kLongestStretch = 64;

// Whether it has no effect that the upper half could see, or that could spoil the flags for the next line.
bool mayGoFirst(const Line& line) {
  return line.half == Half::Lower ||
         (line.kind == Line::Kind::Instruction && (line.result != kNoReg || line.opcode == gpr::kPrefetch));
}

// The two halves of these must start close together, or each waits for its own.
bool isSlow(const Line& line) { return line.opcode == avx::divide(false) || line.opcode == avx::squareRoot(false); }

}  // namespace

void separateHalves(Listing& listing) {
  std::vector<Line> waiting;
  std::vector<uint8_t> isWaiting(listing.registers.size());
  auto next = listing.lines.begin();
  const auto catchUp = [&] {
    for (const Line& line : waiting) isWaiting[line.result] = 0;
    next = std::ranges::copy(waiting, next).out;
    waiting.clear();
  };
  for (const Line& line : listing.lines) {
    if (line.half == Half::Upper) {
      waiting.push_back(line);
      isWaiting[line.result] = line.result != kNoReg;
      if (isSlow(line)) catchUp();
      continue;
    }
    const auto waits = [&](Reg input) { return isWaiting[input] != 0; };
    if (waiting.size() >= kLongestStretch || !mayGoFirst(line) || std::ranges::any_of(line.inputs(), waits)) catchUp();
    *next++ = line;
  }
}

}  // namespace swivel::jit::x86::avx2
