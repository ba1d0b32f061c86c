#include "transfer/parts.hpp"

#include <algorithm>
#include <cstdlib>

#include "base/cpu.hpp"
#include "base/parallel.hpp"

namespace swivel::transfer {
namespace {

// Waking a worker takes about as long as copying this many bytes.
constexpr size_t kSmallestSharedCost = size_t{512} << 10;

// The cuts along one axis.
class Cuts {
 public:
  // `skip` moves every cut that many texels towards the lowest address.
  Cuts(size_t length, size_t step, size_t skip, bool backward)
      : length_(length), step_(step), skip_(length > step ? skip % step : 0), backward_(backward) {}

  size_t count() const { return divideRoundingUp(length_ + skip_, step_); }
  size_t start(size_t index) const { return backward_ ? length_ - cut(index + 1) : cut(index); }
  size_t length(size_t index) const { return cut(index + 1) - cut(index); }

 private:
  size_t cut(size_t index) const { return index == 0 ? 0 : std::min(index * step_ - skip_, length_); }

  size_t length_;
  size_t step_;
  size_t skip_;
  bool backward_;
};

}  // namespace

void forEachPart(const Picture& to, Size whole, Size largest, size_t cost, FunctionRef<void(const Part&)> body) {
  if (whole.count() == 0) return;
  const std::byte* lowest = to.at(to.xStep < 0 ? whole.width - 1 : 0, to.yStep < 0 ? whole.height - 1 : 0);
  const auto cutsOf = [&](size_t length, size_t step, ptrdiff_t stride) {
    const size_t intoLine = reinterpret_cast<uintptr_t>(lowest) % kLineBytes;
    return Cuts(length, step, intoLine / std::max<size_t>(std::abs(stride), 1), stride < 0);
  };
  const Cuts columns = cutsOf(whole.width, largest.width, to.xStep);
  const Cuts rows = cutsOf(whole.height, largest.height, to.yStep);

  const size_t across = columns.count();
  const size_t perSlice = across * rows.count();
  const auto runPart = [&](size_t index, int) {
    const size_t column = index % across;
    const size_t row = index % perSlice / across;
    body({columns.start(column), rows.start(row), index / perSlice, {columns.length(column), rows.length(row)}});
  };
  if (cost >= kSmallestSharedCost) return parallelFor(perSlice * whole.depth, runPart);
  const ExactFloatScope exact;
  for (size_t index = 0; index < perSlice * whole.depth; ++index) runPart(index, 0);
}

}  // namespace swivel::transfer
