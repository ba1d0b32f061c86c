#pragma once

#include <cstdint>

namespace swivel::shader {

// The buffer and image atomics that a draw or dispatch uses, classified by whether their order affects the result.
struct AtomicUse {
  // A bit for each kind of operation. Those of one kind commute. One that commutes with nothing sets every bit.
  uint32_t kinds = 0;

  bool needsOrder() const { return (kinds & (kinds - 1)) != 0; }
  bool commutesWith(AtomicUse other) const { return kinds == 0 || other.kinds == 0 || !(*this | other).needsOrder(); }
  AtomicUse operator|(AtomicUse other) const { return {kinds | other.kinds}; }
};

}  // namespace swivel::shader
