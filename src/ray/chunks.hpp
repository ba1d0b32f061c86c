#pragma once

#include <algorithm>
#include <cstdint>

#include "base/parallel.hpp"

namespace swivel::ray {

// Cuts a loop into pieces for the workers. The pieces do not depend on the number of threads.
struct Chunks {
  uint32_t begin;
  uint32_t end;
  uint32_t length;

  uint32_t count() const { return (end - begin + length - 1) / length; }
  // Calls body(chunk, its begin, its end) for each, in parallel.
  void forEach(const auto& body) const {
    if (count() == 1) return body(0, begin, end);
    parallelForRuns(count(), [&](size_t chunk, int) {
      const uint32_t first = begin + uint32_t(chunk) * length;
      body(uint32_t(chunk), first, std::min(first + length, end));
    });
  }
};

}  // namespace swivel::ray
