// Coverage has two steps, and neither branches on a block. The first lists the blocks that each primitive may touch.
// The second tests their samples, with a block in each lane, so that lanes are full however small the primitives are.
#include <algorithm>

#include "raster/lanes.isa.hpp"
#include "raster/tiles/setup.hpp"

namespace swivel::raster {
namespace {

// A block's number, and above it its primitive's lane.
using Candidate = uint16_t;
constexpr int kLaneShift = 8;
using Candidates = Candidate __attribute__((vector_size(kBlockLanes * sizeof(Candidate))));
using NativeCandidates = Candidate __attribute__((vector_size(kNativeLanes * sizeof(Candidate))));

// By a box's width in blocks: its first 16 blocks, counted from its corner.
constexpr auto kBoxes = [] {
  std::array<std::array<Candidate, kBlockLanes>, kBlocksAcross + 1> boxes{};
  for (uint32_t width = 1; width < boxes.size(); ++width) {
    for (uint32_t index = 0; index < kBlockLanes; ++index)
      boxes[width][index] = Candidate(index / width * kBlocksAcross + index % width);
  }
  return boxes;
}();

// Writes 16, and keeps `count`.
Candidate* listBox(int32_t corner, int32_t width, int32_t count, Candidate* out) {
  storeLanes(out, loadLanes<Candidates>(&kBoxes[width]) + Candidate(corner));
  return out + count;
}

// Bounding boxes in blocks, by lane.
struct BlockBounds {
  explicit BlockBounds(const Edges& edges) {
    const auto blocks = [](const Edges::Lanes& pixels, int32_t roundUp) {
      return (loadLanes<IntLanes>(&pixels) + roundUp) >> 2;
    };
    const IntLanes left = blocks(edges.left, 0), top = blocks(edges.top, 0);
    const IntLanes columns = greater(blocks(edges.right, kBlockSize - 1) - left, splat(0));
    const IntLanes rows = greater(blocks(edges.bottom, kBlockSize - 1) - top, splat(0));
    storeLanes(&corner, (kLaneNumbers & int32_t(kNativeLanes - 1)) << kLaneShift | (top * kBlocksAcross + left));
    storeLanes(&width, columns);
    storeLanes(&count, columns * rows);
  }

  // A Candidate.
  Edges::Lanes corner;
  Edges::Lanes width;
  Edges::Lanes count;
};

// For a large primitive: with a row of blocks in each lane, finds where the edges cut the rows.
Candidate* listSpans(const Edges& edges, uint32_t lane, uint32_t samples, Candidate* out) {
  // More than the rounding of a quotient that lies within the tile.
  constexpr float kSlack = 1.0F / 1024;
  const int32_t left = edges.left[lane] / kBlockSize, right = divideRoundingUp(edges.right[lane], kBlockSize);
  FloatLanes first = toFloat(splat(left)), last = toFloat(splat(right - 1));
  for (uint32_t index = 0; index < edges.edgeCount; ++index) {
    const Edges::Edge& edge = edges.edges[index];
    const int32_t dx = edge.dx[lane], dy = edge.dy[lane];
    int32_t most = edge.atCorner[0][lane];
    for (uint32_t sample = 1; sample < samples; ++sample) most = std::max(most, edge.atCorner[sample][lane]);
    // The function's greatest value in each row's first block, and the column at which that becomes zero.
    const IntLanes atRow =
        kLaneNumbers * (kBlockSize * dy) + (most + (kBlockSize - 1) * (std::max(dx, 0) + std::max(dy, 0)));
    const FloatLanes cut = toFloat(atRow) * (-1 / (float(kBlockSize * dx) + 0x1p-30F));
    const IntLanes endsRows = splat(dx) < 0;
    first = endsRows ? first : greater(first, cut - kSlack);
    last = endsRows ? lesser(last, cut + kSlack) : last;
  }
  constexpr FloatLanes kEnd = FloatLanes{} + float(kBlocksAcross);
  const IntLanes begin = kBlocksAcross - __builtin_convertvector(kEnd - lesser(first, kEnd), IntLanes);
  const IntLanes end = __builtin_convertvector(greater(last + 1, FloatLanes{}), IntLanes);

  Edges::Lanes corners, counts;
  storeLanes(&corners, kLaneNumbers * kBlocksAcross + begin + int32_t(lane % kNativeLanes << kLaneShift));
  storeLanes(&counts, greater(end - begin, splat(0)));
  for (int32_t row = edges.top[lane] / kBlockSize; row * kBlockSize < edges.bottom[lane]; ++row)
    out = listBox(corners[row], kBlocksAcross, counts[row], out);
  return out;
}

// A candidate in each lane. Their primitives are among one register's worth of a group's lanes, from `firstLane` on.
template <uint32_t kEdges>
class BlockTester {
 public:
  [[gnu::always_inline]] BlockTester(const Edges& edges, uint32_t firstLane, NativeInts candidates)
      : edges_(edges),
        firstLane_(firstLane),
        lane_(candidates >> kLaneShift),
        x_((candidates & (kBlocksAcross - 1)) * kBlockSize),
        y_((candidates >> 4 & (kBlocksAcross - 1)) * kBlockSize) {
    for (uint32_t index = 0; index < kEdges; ++index) {
      dx_[index] = ofPrimitive(edges.edges[index].dx);
      dy_[index] = ofPrimitive(edges.edges[index].dy);
      toBlock_[index] = dx_[index] * x_ + dy_[index] * y_;
    }
  }

  // These give a bit for each pixel.
  [[gnu::always_inline]] NativeInts withinBounds() const {
    constexpr std::array<int32_t, kBlockSize> kColumns = {0x0505, 0x0a0a, 0x5050, 0xa0a0};
    constexpr std::array<int32_t, kBlockSize> kRows = {0x0033, 0x00cc, 0x3300, 0xcc00};
    const auto between = [&](const Edges::Lanes& from, const Edges::Lanes& to, NativeInts corner, const auto& pixels) {
      const NativeInts begin = ofPrimitive(from) - corner, end = ofPrimitive(to) - corner;
      NativeInts bits{};
      for (int32_t index = 0; index < kBlockSize; ++index) bits |= (begin <= index) & (end > index) & pixels[index];
      return bits;
    };
    return between(edges_.left, edges_.right, x_, kColumns) & between(edges_.top, edges_.bottom, y_, kRows);
  }

  [[gnu::always_inline]] NativeInts outside(uint32_t sample, bool mayBeWhole) const {
    PerEdge values;
    for (uint32_t index = 0; index < kEdges; ++index)
      values[index] = ofPrimitive(edges_.edges[index].atCorner[sample]) + toBlock_[index];
    if (mayBeWhole && areWhole(values)) return NativeInts{};

    // The signs are shifted in from the top, in the order of a block's lanes.
    NativeUInts bits{};
#pragma GCC unroll 16
    for (int32_t pixel = 0; pixel < int32_t(kBlockLanes); ++pixel) {
      NativeInts any{};
#pragma GCC unroll 4
      for (uint32_t index = 0; index < kEdges; ++index) {
        any |= values[index];
        const NativeInts diagonal = dy_[index] - dx_[index];
        const NativeInts toNextQuad = pixel == 7 ? diagonal - 2 * dx_[index] : -diagonal;
        values[index] += pixel == 15      ? NativeInts{}
                         : pixel % 2 == 0 ? dx_[index]
                         : pixel % 4 == 1 ? diagonal
                                          : toNextQuad;
      }
      bits = bits >> 1 | (NativeUInts(any) & 0x80000000U);
    }
    return NativeInts(bits >> 16);
  }

 private:
  using PerEdge = std::array<NativeInts, kEdges>;

  NativeInts ofPrimitive(const Edges::Lanes& field) const { return lookUp(&field[firstLane_], lane_); }

  [[gnu::always_inline]] bool areWhole(const PerEdge& atCorner) const {
    NativeInts least{};
    for (uint32_t index = 0; index < kEdges; ++index)
      least |=
          atCorner[index] + (kBlockSize - 1) * (lesser(dx_[index], NativeInts{}) + lesser(dy_[index], NativeInts{}));
    return nativeSignBits(least) == 0;
  }

  const Edges& edges_;
  uint32_t firstLane_;
  NativeInts lane_;
  // The block's corner.
  NativeInts x_, y_;
  PerEdge dx_, dy_, toBlock_;
};

struct CandidateList {
  const Candidate* begin;
  const Candidate* end;
  // The lane that candidates count from, and the offset of its Primitive.
  uint32_t firstLane;
  uint32_t firstOffset;
  bool hasLargePrimitive;
};

template <uint32_t kSamples, uint32_t kEdges>
BlockWork* testBlocks(const Edges& __restrict edges, const CandidateList list, uint32_t enabledSamples,
                      BlockWork* __restrict out) {
  for (const Candidate* next = list.begin; next < list.end; next += kNativeLanes) {
    const auto candidates = __builtin_convertvector(loadLanes<NativeCandidates>(next), NativeInts);
    const BlockTester<kEdges> blocks(edges, list.firstLane, candidates);
    const NativeInts within = blocks.withinBounds();
    std::array<NativeInts, kMaxSamples> covered{};
    NativeInts any{};
    for (uint32_t sample = 0; sample < kSamples; ++sample) {
      if ((enabledSamples >> sample & 1) == 0) continue;
      any |= covered[sample] = within & ~blocks.outside(sample, list.hasLargePrimitive);
    }
    const uint32_t listed = (1U << std::min<ptrdiff_t>(list.end - next, kNativeLanes)) - 1;
    const uint32_t kept = nativeSignBits(any != 0) & listed;

    // The words of a BlockWork.
    static_assert(sizeof(BlockWork) == 24 && offsetof(BlockWork, block) == 4 && offsetof(BlockWork, coverage) == 6);
    const auto pair = [](NativeInts low, NativeInts high) { return low | NativeInts(NativeUInts(high) << 16); };
    const std::array words = {(candidates >> kLaneShift) * int32_t(sizeof(Primitive)) + int32_t(list.firstOffset),
                              pair(candidates & int32_t(kBlocksPerTile - 1), covered[0]), pair(covered[1], covered[2]),
                              pair(covered[3], covered[4])};
    if constexpr (kSamples <= 4) {
      out = appendRecords(out, kept, words);
    } else {
      out = appendRecords(out, kept, words, std::array{words[2], words[3], pair(covered[5], covered[6]), covered[7]});
    }
  }
  return out;
}

BlockWork* cover(const Edges& edges, uint32_t lane, uint32_t endLane, const SamplePattern& samples,
                 uint32_t firstOffset, BlockWork* out) {
  static constexpr std::array kVariants = {&testBlocks<1, 3>, &testBlocks<2, 3>, &testBlocks<4, 3>, &testBlocks<8, 3>,
                                           &testBlocks<1, 4>, &testBlocks<2, 4>, &testBlocks<4, 4>, &testBlocks<8, 4>};
  const auto test = kVariants[__builtin_ctz(samples.count) + 4 * (edges.edgeCount - 3)];
  const BlockBounds bounds(edges);
  std::array<Candidate, kNativeLanes * kBlocksPerTile + kBlockLanes> candidates;
  while (lane < endLane) {
    const uint32_t firstLane = lane / kNativeLanes * kNativeLanes;
    Candidate* end = candidates.data();
    bool hasLargePrimitive = false;
    for (const uint32_t stop = std::min(firstLane + kNativeLanes, endLane); lane < stop; ++lane) {
      if (bounds.count[lane] <= int32_t(kBlockLanes)) {
        end = listBox(bounds.corner[lane], bounds.width[lane], bounds.count[lane], end);
      } else {
        end = listSpans(edges, lane, samples.count, end);
        hasLargePrimitive = true;
      }
    }
    storeLanes(end, Candidates{});
    const auto offset = uint32_t(firstOffset + firstLane * sizeof(Primitive));
    out = test(edges, {candidates.data(), end, firstLane, offset, hasLargePrimitive}, samples.enabled, out);
  }
  return out;
}

}  // namespace

template <>
CoverageKernels CoverageKernels::build(CompiledLevel) {
  return {&raster::cover};
}

}  // namespace swivel::raster
