#include "transfer/parts.hpp"

#include <algorithm>
#include <cassert>
#include <cstdlib>

#include "base/cpu.hpp"
#include "base/parallel.hpp"

namespace swivel::transfer {
namespace {

// The cuts along one axis.
class Cuts {
 public:
  Cuts(size_t length, size_t step) : length_(length), step_(step) {}

  // Along x, counted from the cache line that holds the lowest address.
  static Cuts onLines(const StridedView& view, size_t length, size_t step) {
    Cuts cuts(length, step);
    cuts.backward_ = view.xStep < 0;
    const size_t intoLine = reinterpret_cast<uintptr_t>(view.at(cuts.backward_ ? length - 1 : 0, 0)) % kLineBytes;
    if (length > step) cuts.skip_ = intoLine / std::abs(view.xStep) % step;
    return cuts;
  }

  size_t count() const { return divideRoundingUp(length_ + skip_, step_); }
  size_t start(size_t index) const { return backward_ ? length_ - cut(index + 1) : cut(index); }
  size_t length(size_t index) const { return cut(index + 1) - cut(index); }

 private:
  size_t cut(size_t index) const { return index == 0 ? 0 : std::min(index * step_ - skip_, length_); }

  size_t length_;
  size_t step_;
  size_t skip_ = 0;
  bool backward_ = false;
};

}  // namespace

void forEachPart(const StridedView& to, Size whole, Size largest, size_t cost, FunctionRef<void(const Part&)> body) {
  if (whole.count() == 0) return;
  assert(largest.width > 0 && largest.height > 0);
  const bool xAlongRows = std::abs(to.xStep) <= std::abs(to.yStep) || to.yStep == 0;
  const Cuts columns = xAlongRows ? Cuts::onLines(to, whole.width, largest.width) : Cuts(whole.width, largest.width);
  const Cuts rows =
      xAlongRows ? Cuts(whole.height, largest.height) : Cuts::onLines(to.transposed(), whole.height, largest.height);

  const size_t across = columns.count();
  const size_t perSlice = across * rows.count();
  const auto runPart = [&](size_t index, int) {
    const size_t column = index % across;
    const size_t row = index % perSlice / across;
    body({columns.start(column), rows.start(row), index / perSlice, {columns.length(column), rows.length(row)}});
  };
  if (cost >= kSmallestSharedCost) return parallelForRuns(perSlice * whole.depth, runPart);
  const ExactFloatScope exact;
  for (size_t index = 0; index < perSlice * whole.depth; ++index) runPart(index, 0);
}

}  // namespace swivel::transfer
