// Coverage has two steps, and neither branches on a block. The first lists the blocks that each primitive may touch.
// The second tests their samples, with a block in each lane, so that lanes are full however small the primitives are.
#include <algorithm>
#include <bit>
#include <utility>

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

// A primitive is small if none of its edge functions changes by kShortRange within a block.
enum class Size : uint8_t { Small, Any };
constexpr int32_t kShortRange = 1 << 14;

uint32_t lanesThatAreNotSmall(const Edges& edges) {
  const auto magnitude = [](const Edges::Lanes& slope) {
    return greater(loadLanes<IntLanes>(&slope), -loadLanes<IntLanes>(&slope));
  };
  IntLanes longest{};
  for (uint32_t index = 0; index < edges.edgeCount; ++index)
    longest = greater(longest, magnitude(edges.edges[index].dx) + magnitude(edges.edges[index].dy));
  return signBits(longest > kShortRange / (kBlockSize - 1));
}

NativeInts joinHalves(NativeInts low, NativeInts high) { return low | NativeInts(NativeUInts(high) << 16); }

template <typename Lanes, size_t kEdges>
struct Slopes {
  std::array<Lanes, kEdges> dx, dy;
};

// Steps through a block's first pixels in the order of its lanes. From the top of each element down, gives whether any
// function is negative at the last of them, at the one before, and so on.
template <uint32_t kPixels, typename Unsigned, size_t kEdges>
[[gnu::always_inline]] inline Unsigned signsOf(std::array<Unsigned, kEdges> values,
                                               const Slopes<Unsigned, kEdges>& slopes) {
  const Unsigned sign = ~(~Unsigned{} >> 1);
  Unsigned signs{};
#pragma GCC unroll 16
  for (uint32_t pixel = 0; pixel < kPixels; ++pixel) {
    Unsigned any{};
#pragma GCC unroll 4
    for (size_t edge = 0; edge < kEdges; ++edge) {
      any |= values[edge];
      const Unsigned right = slopes.dx[edge], downLeft = slopes.dy[edge] - right;
      values[edge] += pixel % 2 == 0   ? right
                      : pixel % 4 == 1 ? downLeft
                      : pixel == 7     ? downLeft - 2 * right
                                       : -downLeft;
    }
    signs = signs >> 1 | (any & sign);
  }
  return signs;
}

// A candidate in each lane. Their primitives are among one register's worth of a group's lanes, from `firstLane` on.
template <size_t kEdges>
class BlockTester {
 public:
  [[gnu::always_inline]] BlockTester(const Edges& edges, uint32_t firstLane, NativeInts candidates)
      : edges_(edges),
        firstLane_(firstLane),
        lane_(candidates >> kLaneShift),
        x_((candidates & (kBlocksAcross - 1)) * kBlockSize),
        y_((candidates >> 4 & (kBlocksAcross - 1)) * kBlockSize) {
    for (size_t edge = 0; edge < kEdges; ++edge) {
      slopes_.dx[edge] = ofPrimitive(edges.edges[edge].dx);
      slopes_.dy[edge] = ofPrimitive(edges.edges[edge].dy);
      toBlock_[edge] = slopes_.dx[edge] * x_ + slopes_.dy[edge] * y_;
    }
  }

  // These give a bit for each pixel.
  [[gnu::always_inline]] NativeInts withinBounds() const {
    // The pixels before each column, and each row.
    static constexpr Edges::Lanes kColumns = {0, 0x0505, 0x0f0f, 0x5f5f, 0xffff};
    static constexpr Edges::Lanes kRows = {0, 0x0033, 0x00ff, 0x33ff, 0xffff};
    const auto between = [&](const Edges::Lanes& from, const Edges::Lanes& to, NativeInts corner, const auto& before) {
      return ~lookUp(&before, greater(ofPrimitive(from) - corner, NativeInts{})) &
             lookUp(&before, lesser(ofPrimitive(to) - corner, NativeInts{} + kBlockSize));
    };
    return between(edges_.left, edges_.right, x_, kColumns) & between(edges_.top, edges_.bottom, y_, kRows);
  }

  template <Size kSize>
  [[gnu::always_inline]] NativeInts outside(uint32_t sample) const {
    PerEdge values;
    for (size_t edge = 0; edge < kEdges; ++edge)
      values[edge] = ofPrimitive(edges_.edges[edge].atCorner[sample]) + toBlock_[edge];
    if constexpr (kSize == Size::Small) return outsideShortEdges(values);
    if (areWhole(values)) return NativeInts{};
    using Words = std::array<NativeUInts, kEdges>;
    return NativeInts(
        signsOf<kBlockLanes>(std::bit_cast<Words>(values), std::bit_cast<Slopes<NativeUInts, kEdges>>(slopes_)) >> 16);
  }

 private:
  using PerEdge = std::array<NativeInts, kEdges>;

  NativeInts ofPrimitive(const Edges::Lanes& field) const { return lookUp(&field[firstLane_], lane_); }

  [[gnu::always_inline]] bool areWhole(const PerEdge& atCorner) const {
    NativeInts least{};
    for (size_t edge = 0; edge < kEdges; ++edge) {
      const NativeInts falling = lesser(slopes_.dx[edge], NativeInts{}) + lesser(slopes_.dy[edge], NativeInts{});
      least |= atCorner[edge] + (kBlockSize - 1) * falling;
    }
    return nativeSignBits(least) == 0;
  }

  // In 16 bits, with the upper and lower halves of a block side by side. Clamping keeps every sign.
  [[gnu::always_inline]] NativeInts outsideShortEdges(const PerEdge& atCorner) const {
    using Halves = uint16_t __attribute__((vector_size(sizeof(NativeInts))));
    const auto twice = [](NativeInts value) { return Halves(joinHalves(value & 0xffff, value)); };
    std::array<Halves, kEdges> values;
    Slopes<Halves, kEdges> slopes;
    for (size_t edge = 0; edge < kEdges; ++edge) {
      slopes.dx[edge] = twice(slopes_.dx[edge]);
      slopes.dy[edge] = twice(slopes_.dy[edge]);
      const NativeInts limited =
          greater(lesser(atCorner[edge], NativeInts{} + (kShortRange - 1)), NativeInts{} - kShortRange);
      values[edge] = twice(limited) + Halves(NativeUInts(slopes_.dy[edge]) << 17);
    }
    const auto signs = NativeInts(signsOf<kBlockLanes / 2>(values, slopes) >> 8);
    return (signs | signs >> 8) & 0xffff;
  }

  const Edges& edges_;
  uint32_t firstLane_;
  NativeInts lane_;
  // The block's corner.
  NativeInts x_, y_;
  Slopes<NativeInts, kEdges> slopes_;
  PerEdge toBlock_;
};

struct CandidateList {
  const Candidate* begin;
  const Candidate* end;
  // The lane that candidates count from, and the offset of its Primitive.
  uint32_t firstLane;
  uint32_t firstOffset;
};

template <uint32_t kSamples, size_t kEdges, Size kSize>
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
      any |= covered[sample] = within & ~blocks.template outside<kSize>(sample);
    }
    const uint32_t listed = (1U << std::min<ptrdiff_t>(list.end - next, kNativeLanes)) - 1;
    const uint32_t kept = nativeSignBits(any != 0) & listed;

    // The words of a BlockWork.
    static_assert(sizeof(BlockWork) == 24 && offsetof(BlockWork, block) == 4 && offsetof(BlockWork, coverage) == 6);
    const std::array first = {(candidates >> kLaneShift) * int32_t(sizeof(Primitive)) + int32_t(list.firstOffset),
                              joinHalves(candidates & int32_t(kBlocksPerTile - 1), covered[0]),
                              joinHalves(covered[1], covered[2]), joinHalves(covered[3], covered[4])};
    if constexpr (kSamples <= 4) {
      out = appendRecords(out, kept, std::array<std::array<NativeInts, 4>, 1>{first});
    } else {
      const std::array last = {first[2], first[3], joinHalves(covered[5], covered[6]), covered[7]};
      out = appendRecords(out, kept, std::array{first, last});
    }
  }
  return out;
}

template <size_t kEdges, Size kSize>
constexpr std::array kBySamples = {&testBlocks<1, kEdges, kSize>, &testBlocks<2, kEdges, kSize>,
                                   &testBlocks<4, kEdges, kSize>, &testBlocks<8, kEdges, kSize>};

// The lanes that cover every sample of their bounds, where those are whole rows of blocks.
uint32_t lanesThatFillRows(const Edges& edges, uint32_t samples) {
  const auto top = loadLanes<IntLanes>(&edges.top), bottom = loadLanes<IntLanes>(&edges.bottom);
  const uint32_t lanes = signBits((loadLanes<IntLanes>(&edges.right) - loadLanes<IntLanes>(&edges.left) == kTileSize) &
                                  (((top | bottom) & (kBlockSize - 1)) == 0) & (top < bottom));
  if (lanes == 0) return 0;
  const IntLanes firstRow = lesser(top, splat(kTileSize - 1)), lastRow = greater(bottom - 1, IntLanes{});
  IntLanes outside{};
  for (uint32_t index = 0; index < edges.edgeCount; ++index) {
    const Edges::Edge& edge = edges.edges[index];
    const auto dx = loadLanes<IntLanes>(&edge.dx), dy = loadLanes<IntLanes>(&edge.dy);
    const IntLanes toLeast = lesser(dx, IntLanes{}) * (kTileSize - 1) + dy * (dy < 0 ? lastRow : firstRow);
    for (uint32_t sample = 0; sample < samples; ++sample)
      outside |= loadLanes<IntLanes>(&edge.atCorner[sample]) + toLeast;
  }
  return lanes & ~signBits(outside);
}

BlockWork* fillRows(const Edges& edges, uint32_t lane, const SamplePattern& samples, uint32_t primitive,
                    BlockWork* out) {
  if ((samples.enabled & ((1U << samples.count) - 1)) == 0) return out;
  const int32_t first = edges.top[lane] / kBlockSize * kBlocksAcross,
                end = edges.bottom[lane] / kBlockSize * kBlocksAcross;
  BlockWork work{.primitive = primitive, .block = uint8_t(first)};
  for (uint32_t sample = 0; sample < samples.count; ++sample) work.coverage[sample] = -(samples.enabled >> sample & 1);
  auto head = loadLanes<FourInts>(&work);
  const auto tail = loadLanes<uint64_t>(reinterpret_cast<std::byte*>(&work) + sizeof head);
#pragma GCC unroll 4
  for (int32_t block = first; block < end; ++block, ++out) {
    storeLanes(out, head);
    storeLanes(reinterpret_cast<std::byte*>(out) + sizeof head, tail);
    head += FourInts{0, 1, 0, 0};
  }
  return out;
}

// The lanes are within one register's worth.
BlockWork* coverInPart(const Edges& edges, const BlockBounds& bounds, uint32_t lane, uint32_t endLane,
                       const SamplePattern& samples, uint32_t firstOffset, decltype(&testBlocks<1, 3, Size::Any>) test,
                       BlockWork* out) {
  const uint32_t firstLane = lane / kNativeLanes * kNativeLanes;
  std::array<Candidate, kNativeLanes * kBlocksPerTile + kBlockLanes> candidates;
  Candidate* end = candidates.data();
  for (; lane < endLane; ++lane) {
    end = bounds.count[lane] <= int32_t(kBlockLanes)
              ? listBox(bounds.corner[lane], bounds.width[lane], bounds.count[lane], end)
              : listSpans(edges, lane, samples.count, end);
  }
  if (end == candidates.data()) return out;
  // Spare lanes repeat a candidate.
  storeLanes(end, Candidates{} + candidates[0]);
  const auto offset = uint32_t(firstOffset + firstLane * sizeof(Primitive));
  return test(edges, {candidates.data(), end, firstLane, offset}, samples.enabled, out);
}

BlockWork* cover(const Edges& edges, uint32_t lane, uint32_t endLane, const SamplePattern& samples,
                 uint32_t firstOffset, BlockWork* out) {
  static constexpr std::array kVariants = {kBySamples<3, Size::Small>, kBySamples<3, Size::Any>,
                                           kBySamples<4, Size::Small>, kBySamples<4, Size::Any>};
  const bool small = (lanesThatAreNotSmall(edges) & ((1U << endLane) - (1U << lane))) == 0;
  const auto test = kVariants[2 * (edges.edgeCount - 3) + (small ? 0 : 1)][std::countr_zero(samples.count)];
  const uint32_t filling = small ? 0 : lanesThatFillRows(edges, samples.count);
  const BlockBounds bounds(edges);
  while (lane < endLane) {
    const uint32_t nextFilling = std::countr_zero((filling | 1U << endLane) >> lane) + lane;
    if (nextFilling == lane) {
      out = fillRows(edges, lane, samples, firstOffset + lane * sizeof(Primitive), out);
      ++lane;
    } else {
      const uint32_t stop = std::min(alignUp(lane + 1, kNativeLanes), nextFilling);
      out = coverInPart(edges, bounds, std::exchange(lane, stop), stop, samples, firstOffset, test, out);
    }
  }
  return out;
}

}  // namespace

template <>
CoverageKernels CoverageKernels::build(CompiledLevel) {
  return {&raster::cover};
}

}  // namespace swivel::raster
