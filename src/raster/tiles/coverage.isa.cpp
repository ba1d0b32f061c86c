#include <algorithm>

#include "raster/lanes.isa.hpp"
#include "raster/tiles/setup.hpp"

namespace swivel::raster {
namespace {

// Maps a mask of a block's four columns or rows to the mask of their lanes.
template <typename Coordinate>
constexpr std::array<uint16_t, 16> laneTable(Coordinate coordinateOf) {
  std::array<uint16_t, 16> table{};
  for (uint32_t bits = 0; bits < table.size(); ++bits) {
    for (uint32_t lane = 0; lane < kBlockLanes; ++lane) table[bits] |= (bits >> coordinateOf(lane) & 1) << lane;
  }
  return table;
}
constexpr auto kColumnLanes = laneTable(laneColumn<uint32_t>);
constexpr auto kRowLanes = laneTable(laneRow<uint32_t>);

uint64_t bitsBetween(int32_t begin, int32_t end) { return ~uint64_t{0} >> (64 - (end - begin)) << begin; }

enum class Overlap : uint8_t { None, Part, Whole };

template <uint32_t kSamples, uint32_t kEdges>
class Rasterizer {
 public:
  Rasterizer(const Edges& edges, uint32_t lane, uint32_t enabledSamples)
      : edges_(edges),
        lane_(lane),
        enabledSamples_(enabledSamples),
        bounds_{edges.left[lane], edges.top[lane], edges.right[lane], edges.bottom[lane]} {}

  [[gnu::always_inline]] BlockWork* cover(uint32_t primitive, BlockWork* out) const {
    constexpr int32_t kWorthClassifying = 256;
    const Overlap overlap = bounds_.width() * bounds_.height() > kWorthClassifying ? classify() : Overlap::Part;
    if (overlap == Overlap::Part) return walk<kEdges>(primitive, out);
    return overlap == Overlap::Whole ? walk<0>(primitive, out) : out;
  }

 private:
  Overlap classify() const {
    Overlap overlap = Overlap::Whole;
    for (uint32_t index = 0; index < kEdges; ++index) {
      const Edges::Edge& edge = edges_.edges[index];
      const auto [leastX, mostX] = std::minmax({edge.dx[lane_] * bounds_.left, edge.dx[lane_] * (bounds_.right - 1)});
      const auto [leastY, mostY] = std::minmax({edge.dy[lane_] * bounds_.top, edge.dy[lane_] * (bounds_.bottom - 1)});
      bool reached = false;
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        reached |= edge.atCorner[sample][lane_] + mostX + mostY >= 0;
        if (edge.atCorner[sample][lane_] + leastX + leastY < 0) overlap = Overlap::Part;
      }
      if (!reached) return Overlap::None;
    }
    return overlap;
  }

  // One flat loop over the blocks within the bounds, since its end is the only branch that cannot be predicted.
  template <uint32_t kTested>
  [[gnu::always_inline]] BlockWork* walk(uint32_t primitive, BlockWork* out) const {
    const uint64_t columns = bitsBetween(bounds_.left, bounds_.right);
    const uint64_t rows = bitsBetween(bounds_.top, bounds_.bottom);
    const int32_t firstX = bounds_.left & -kBlockSize;
    std::array<IntLanes, kEdges> inBlock;
    for (uint32_t index = 0; index < kTested; ++index) {
      const Edges::Edge& edge = edges_.edges[index];
      inBlock[index] = laneColumn(kLaneNumbers) * edge.dx[lane_] + laneRow(kLaneNumbers) * edge.dy[lane_];
    }

    for (int32_t x = firstX, y = bounds_.top & -kBlockSize; y < bounds_.bottom;) {
      std::array<IntLanes, kSamples> outside{};
#pragma GCC unroll 4
      for (uint32_t index = 0; index < kTested; ++index) {
        const Edges::Edge& edge = edges_.edges[index];
        const IntLanes offsets = inBlock[index] + (x * edge.dx[lane_] + y * edge.dy[lane_]);
#pragma GCC unroll 8
        for (uint32_t sample = 0; sample < kSamples; ++sample)
          outside[sample] |= offsets + edge.atCorner[sample][lane_];
      }
      const uint32_t within = kColumnLanes[columns >> x & 15] & kRowLanes[rows >> y & 15];
      uint32_t any = 0;
#pragma GCC unroll 8
      for (uint32_t sample = 0; sample < kSamples; ++sample) {
        const uint32_t covered = within & ~signBits(outside[sample]) & -(enabledSamples_ >> sample & 1);
        out->coverage[sample] = uint16_t(covered);
        any |= covered;
      }
      out->primitive = primitive;
      out->block = uint8_t(uint32_t(y) / kBlockSize * kBlocksAcross + uint32_t(x) / kBlockSize);
      out += any != 0;

      const int32_t rowEnded = -int32_t(x + kBlockSize >= bounds_.right);
      x += kBlockSize + (rowEnded & (firstX - x - kBlockSize));
      y += rowEnded & kBlockSize;
    }
    return out;
  }

  const Edges& edges_;
  uint32_t lane_;
  uint32_t enabledSamples_;
  TileRect bounds_;
};

template <uint32_t kSamples, uint32_t kEdges>
BlockWork* coverLanes(const Edges& __restrict edges, uint32_t lane, uint32_t endLane, uint32_t enabledSamples,
                      uint32_t firstOffset, BlockWork* __restrict out) {
  for (; lane < endLane; ++lane) {
    out = Rasterizer<kSamples, kEdges>(edges, lane, enabledSamples).cover(firstOffset + lane * sizeof(Primitive), out);
  }
  return out;
}

BlockWork* cover(const Edges& edges, uint32_t firstLane, uint32_t endLane, const SamplePattern& samples,
                 uint32_t firstOffset, BlockWork* out) {
  static constexpr std::array kVariants = {&coverLanes<1, 3>, &coverLanes<2, 3>, &coverLanes<4, 3>, &coverLanes<8, 3>,
                                           &coverLanes<1, 4>, &coverLanes<2, 4>, &coverLanes<4, 4>, &coverLanes<8, 4>};
  const auto variant = kVariants[__builtin_ctz(samples.count) + 4 * (edges.edgeCount - 3)];
  return variant(edges, firstLane, endLane, samples.enabled, firstOffset, out);
}

}  // namespace

template <>
CoverageKernels CoverageKernels::build(CompiledLevel) {
  return {&raster::cover};
}

}  // namespace swivel::raster
