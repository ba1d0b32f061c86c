// The live ranges of a listing's registers. Positions are the indices of lines.
#pragma once

#include "jit/x86/listing.hpp"

namespace swivel::jit::x86 {

// Instruction selection writes every form of a value that might be wanted, and leaves the rest to this. Afterwards,
// Listing::definitionOf() is out of date.
void removeUnusedLines(Listing& listing);

class Liveness {
 public:
  explicit Liveness(const Listing& listing);

  uint32_t first(Reg reg) const { return spans_[reg].first; }
  // What a loop takes from outside lasts to the loop's end.
  uint32_t last(Reg reg) const { return spans_[reg].last; }
  // The position of the Jump that goes back to a Loop.
  uint32_t endOfLoop(Label loop) const { return lastJumps_[loop]; }
  // The first read from `position` on, or else just past the last position. Positions must not go backwards.
  uint32_t nextRead(Reg reg, uint32_t position);
  // Whether a register that is read at `position` is read again, at most `within` lines later.
  bool isReadAgain(Reg reg, uint32_t position, uint32_t within);
  // Whether any path from `position` may read it. The first side of a branch does not lead to the second.
  bool isNeeded(Reg reg, uint32_t position);

 private:
  struct Span {
    uint32_t first = 0;
    uint32_t last = 0;
    // What is left of its part of reads_.
    uint32_t nextRead = 0;
    uint32_t endOfReads = 0;
  };

  // Lines that a Jump goes past.
  struct Skipped {
    uint32_t jump = 0;
    uint32_t end = 0;
  };

  void findSkippedLines(const Listing& listing);
  void listReads(const Listing& listing);
  void findSpans(const Listing& listing);

  std::vector<Span> spans_;
  std::vector<uint32_t> reads_;
  std::vector<uint32_t> lastJumps_;
  // By position: lines further on that cannot be reached from there.
  std::vector<Skipped> skipped_;
};

}  // namespace swivel::jit::x86
