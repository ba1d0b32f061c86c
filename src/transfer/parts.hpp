// Splits a job into parts for the workers.
#pragma once

#include "base/function_ref.hpp"
#include "transfer/strided_view.hpp"

namespace swivel::transfer {

// Waking a worker takes about as long as copying this many bytes.
inline constexpr size_t kSmallestSharedCost = size_t{512} << 10;

// A rectangle of one slice.
struct Part {
  size_t x = 0;
  size_t y = 0;
  size_t z = 0;
  Size size;
};

// Covers `to` with parts no larger than `largest`. Along its rows in memory, the cuts fall on cache lines
// if `largest` allows. `cost` is the time that the job takes, in bytes copied.
void forEachPart(const StridedView& to, Size whole, Size largest, size_t cost, FunctionRef<void(const Part&)> body);

}  // namespace swivel::transfer
