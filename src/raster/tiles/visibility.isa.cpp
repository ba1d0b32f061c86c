#include "raster/tiles/visibility.hpp"

#include <algorithm>
#include <cassert>

#include "raster/lanes.isa.hpp"

namespace swivel::raster {
namespace {

constexpr UIntLanes kNothing = UIntLanes{} + kNoPrimitive;

UIntLanes minInQuad(UIntLanes lanes) {
  lanes = lesser(lanes, __builtin_shufflevector(lanes, lanes, 1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14));
  return lesser(lanes, __builtin_shufflevector(lanes, lanes, 2, 3, 0, 1, 6, 7, 4, 5, 10, 11, 8, 9, 14, 15, 12, 13));
}

uint32_t minOfAll(UIntLanes lanes) {
  lanes = minInQuad(lanes);
  return std::min(std::min(lanes[0], lanes[4]), std::min(lanes[8], lanes[12]));
}

template <uint32_t kSamples>
class Scanner {
 public:
  explicit Scanner(const VisibilityScan& scan) : scan_(scan) {}

  // Works in rounds. Each takes the earliest draw still in the block, and gives each lane at most one primitive of it.
  void scanBlock(uint32_t block) {
    std::byte* const memory = scan_.buffer + size_t{block} * sizeof(Samples);
    auto waiting = loadLanes<Samples>(memory);
    for (uint32_t sample = 0; sample < kSamples; ++sample) storeLanes(memory + sample * sizeof kNothing, kNothing);

    for (UIntLanes chosen = earliest(waiting); signBits(chosen != kNothing) != 0; chosen = earliest(waiting)) {
      const uint32_t first = minOfAll(chosen);
      findDraw(first);
      if (draw_->wholeQuads) chosen = minInQuad(chosen);
      const UIntLanes single = UIntLanes{} + first;
      chosen = chosen < drawEnd_ ? chosen : single;
      const bool mixed = scan_.lanePrimitives && signBits(chosen != single) != 0;
      if (!mixed) chosen = single;

      BlockWork& work = (mixed ? draw_->mixedBlocks : draw_->blocks).emplace_back();
      work.primitive = mixed ? keep(chosen) : first;
      work.block = uint8_t(block);
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        const IntLanes taken = waiting[sample] == chosen;
        work.coverage[sample] = uint16_t(signBits(taken));
        waiting[sample] |= UIntLanes(taken);
      }
    }
  }

 private:
  using Samples = std::array<UIntLanes, kSamples>;

  static UIntLanes earliest(const Samples& waiting) {
    UIntLanes least = waiting[0];
    for (uint32_t sample = 1; sample < kSamples; ++sample) least = lesser(least, waiting[sample]);
    return least;
  }

  void findDraw(uint32_t primitive) {
    if (primitive < drawEnd_ && primitive >= draw_->firstPrimitive) return;
    const auto next =
        std::upper_bound(scan_.draws.begin(), scan_.draws.end(), primitive,
                         [](uint32_t offset, const DeferredDraw& draw) { return offset < draw.firstPrimitive; });
    assert(next != scan_.draws.begin());
    draw_ = &next[-1];
    drawEnd_ = next == scan_.draws.end() ? kNoPrimitive : next->firstPrimitive;
  }

  uint32_t keep(UIntLanes primitives) const {
    std::vector<LanePrimitives>& kept = *scan_.lanePrimitives;
    storeLanes(&kept.emplace_back(), primitives);
    return uint32_t((kept.size() - 1) * sizeof(LanePrimitives));
  }

  const VisibilityScan& scan_;
  DeferredDraw* draw_ = nullptr;
  uint32_t drawEnd_ = 0;
};

template <uint32_t kSamples>
void scanBlocks(const VisibilityScan& scan) {
  Scanner<kSamples> scanner(scan);
  for (int32_t row = scan.bounds.top / kBlockSize; row * kBlockSize < scan.bounds.bottom; ++row) {
    for (int32_t column = scan.bounds.left / kBlockSize; column * kBlockSize < scan.bounds.right; ++column) {
      scanner.scanBlock(row * kBlocksAcross + column);
    }
  }
}

void scan(const VisibilityScan& scan) {
  static constexpr std::array kVariants = {&scanBlocks<1>, &scanBlocks<2>, &scanBlocks<4>, &scanBlocks<8>};
  kVariants[__builtin_ctz(scan.samples)](scan);
}

}  // namespace

template <>
VisibilityKernels VisibilityKernels::build(CompiledLevel) {
  return {&raster::scan};
}

}  // namespace swivel::raster
