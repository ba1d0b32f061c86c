#include "raster/geometry/bins.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "raster/geometry/tile_overlap.hpp"

namespace swivel::raster {
namespace {

constexpr size_t kMaxBytesPerCall = size_t{12} << 20;

// Up to this many tiles, a bounding box wastes less than finding the outline's own would cost.
constexpr uint32_t kMostTilesByBounds = 4;

// Finds how far a primitive other than a point reaches within a row of tiles.
class Outline {
 public:
  Outline(const BinnedPrimitive& primitive, const Arena& arena) {
    const auto& [a, b, c] = primitive.vertices;
    std::array corners = {a, b, c, fourthCorner(primitive), a};
    if ((primitive.flags & flag::kLine) != 0) {
      // There and back, with its width as a margin.
      const uint32_t edge = (primitive.flags >> flag::kEdgeShift) % flag::kReversedEdge;
      const uint32_t from = primitive.vertices[edge], to = primitive.vertices[(edge + 1) % 3];
      corners = {from, to, from, from, from};
      margin_ = kMaxLineReach / kSubpixels;
    }
    for (size_t index = 0; index < 4; ++index) {
      const ScreenVertex& from = *arena.at<ScreenVertex>(corners[index]);
      const ScreenVertex& to = *arena.at<ScreenVertex>(corners[index + 1]);
      if (from.y == to.y) continue;
      edges_[count_++] = {double(from.x) / kSubpixels, double(from.y) / kSubpixels,
                          double(to.x - from.x) / (to.y - from.y), from.y > to.y};
    }
  }

  // Narrows a rectangle to the columns in which it may hold a covered sample.
  UprightRect narrow(UprightRect rect) const {
    double left = rect.left, right = rect.right;
    for (const Edge& edge : std::span(edges_).first(count_)) {
      const double atTop = edge.x + edge.slope * (rect.top - margin_ - edge.y);
      const double atBottom = edge.x + edge.slope * (rect.bottom + margin_ - edge.y);
      // The extra pixels allow for rounding, and for a sample on its pixel's edge.
      if (edge.isLeft) left = std::max(left, std::min(atTop, atBottom) - (margin_ + 1));
      if (!edge.isLeft) right = std::min(right, std::max(atTop, atBottom) + (margin_ + 2));
    }
    return left < right ? UprightRect{int32_t(left), rect.top, int32_t(right), rect.bottom} : UprightRect{};
  }

 private:
  // In pixels.
  struct Edge {
    double x, y, slope;
    bool isLeft;
  };
  std::array<Edge, 4> edges_;
  size_t count_ = 0;
  int32_t margin_ = 0;
};

}  // namespace

[[gnu::always_inline]] inline void Binner::add(Overlap overlap, uint32_t primitives) {
  const uint32_t end = overlap.firstTile + overlap.tiles;
  if (end > cursors_.size()) [[unlikely]] {
    cursors_.resize(size_t{end} + grid_.tilesPerLayer());
    touched_.resize(cursors_.size() + 1);
  }
  overlaps_.emplace_back() = overlap;
  entries_ += size_t{primitives} * overlap.tiles;
  uint32_t tile = overlap.firstTile;
  do {
    touched_[touchedCount_] = tile;
    touchedCount_ += cursors_[tile] == 0 ? 1 : 0;
    cursors_[tile] += primitives;
  } while (++tile < end);
}

// Neighbouring tiles are mostly drawn by one thread, which then finds their runs in its cache.
void Binner::sortIfDense() {
  constexpr size_t kMostTilesForEachRun = 4;
  if (touchedCount_ * kMostTilesForEachRun < cursors_.size()) return;
  for (uint32_t tile = 0, count = 0; count < touchedCount_; ++tile) {
    touched_[count] = tile;
    count += cursors_[tile] != 0 ? 1 : 0;
  }
}

bool Binner::placeNeighbors(const BinnedPrimitive* group, uint32_t index) {
  const BinnedPrimitive& middle = group[kBlockLanes / 2];
  const int32_t column = int32_t(grid_.columnOf(middle.left)) - 1, row = int32_t(grid_.rowOf(middle.top)) - 1;
  NineTiles lanes;
  const uint32_t tiles = activeKernels<TileOverlapKernels>().overlap(
      group, {origin_.x + column * kTileSize, origin_.y + row * kTileSize}, lanes);
  const uint32_t corner = (middle.flags & flag::kLayerMask) * grid_.tilesPerLayer() + row * grid_.columns() + column;
  forEachBit(tiles, [&](uint32_t tile) {
    add({index, corner + tile / 3 * grid_.columns() + tile % 3, lanes[tile], 1}, std::popcount(lanes[tile]));
  });
  return tiles != 0;
}

void Binner::place(const BinnedPrimitive& primitive, uint32_t index, const Arena& arena) {
  const uint32_t layerStart = (primitive.flags & flag::kLayerMask) * grid_.tilesPerLayer();
  const auto addRow = [&](uint32_t row, int32_t left, int32_t right) __attribute__((always_inline)) {
    const uint32_t first = grid_.columnOf(left);
    add({index, layerStart + row * grid_.columns() + first, 1, uint16_t(grid_.columnOf(right - 1) + 1 - first)}, 1);
  };
  uint32_t row = grid_.rowOf(primitive.top);
  const uint32_t rows = grid_.rowOf(primitive.bottom - 1) + 1 - row;
  if (rows == 1) return addRow(row, primitive.left, primitive.right);

  const uint32_t endRow = row + rows;
  const uint32_t columns = grid_.columnOf(primitive.right - 1) + 1 - grid_.columnOf(primitive.left);
  if (columns * rows <= kMostTilesByBounds || (primitive.flags & (flag::kClear | flag::kPoint)) != 0) {
    for (; row < endRow; ++row) addRow(row, primitive.left, primitive.right);
    return;
  }
  const Outline outline(primitive, arena);
  for (; row < endRow; ++row) {
    const int32_t top = origin_.y + int32_t(row) * kTileSize;
    const UprightRect part = outline.narrow({primitive.left, top, primitive.right, top + kTileSize});
    if (!part.empty()) addRow(row, part.left, part.right);
  }
}

bool Binner::hasRoom(size_t primitives) const {
  return primitives * sizeof(BinnedPrimitive) + entries_ * sizeof(uint32_t) + touchedCount_ * sizeof(BinRun) <
         kMaxBytesPerCall;
}

uint32_t Binner::placeGroup(const BinnedPrimitive* group, uint32_t index, const Arena& arena) {
  if (placeNeighbors(group, index)) return kBlockLanes;
  std::array<uint32_t, kBlockLanes> tiles;
  const uint32_t inOneTile =
      activeKernels<TileOverlapKernels>().locate(group, {origin_, grid_.columns(), grid_.tilesPerLayer()}, tiles);
  for (uint32_t lane = 0; lane < kBlockLanes; ++lane) {
    if ((inOneTile >> lane & 1) != 0) {
      add({index + lane, tiles[lane], 1, 1}, 1);
    } else {
      if (!hasRoom(index + lane)) return lane;
      place(group[lane], index + lane, arena);
    }
  }
  return kBlockLanes;
}

// A counting sort.
std::span<BinRun> Binner::bin(std::span<const BinnedPrimitive>& pending, const TileGrid& grid, Arena& arena) {
  if (pending.empty()) return {};
  for (const uint32_t tile : std::span(touched_).first(touchedCount_)) cursors_[tile] = 0;
  grid_ = grid;
  origin_ = grid.cornerOf(0);
  overlaps_.clear();
  entries_ = touchedCount_ = 0;
  uint32_t taken = 0;
  while (pending.size() - taken >= kBlockLanes && hasRoom(taken)) taken += placeGroup(&pending[taken], taken, arena);
  for (; taken < pending.size() && hasRoom(taken); ++taken) place(pending[taken], taken, arena);
  const std::span primitives = pending.first(taken);
  pending = pending.subspan(taken);

  const uint32_t records = arena.allocate(primitives.size_bytes());
  std::copy(primitives.begin(), primitives.end(), arena.at<BinnedPrimitive>(records));
  auto* const entries = arena.at<uint32_t>(arena.allocate(entries_ * sizeof(uint32_t)));
  const std::span runs(arena.at<BinRun>(arena.allocate(touchedCount_ * sizeof(BinRun))), touchedCount_);
  sortIfDense();
  uint32_t start = 0;
  for (size_t index = 0; index < runs.size(); ++index) {
    const uint32_t count = std::exchange(cursors_[touched_[index]], start);
    runs[index] = {touched_[index], {entries + start, count}, nullptr};
    start += count;
  }

  for (const Overlap overlap : overlaps_) {
    const uint32_t first = records + overlap.firstPrimitive * uint32_t(sizeof(BinnedPrimitive));
    uint32_t* cursor = &cursors_[overlap.firstTile];
    if (overlap.lanes == 1) {
      for (const uint32_t* end = cursor + overlap.tiles; cursor != end; ++cursor) entries[(*cursor)++] = first;
    } else {
      uint32_t next = *cursor;
      forEachBit(overlap.lanes, [&](uint32_t lane) { entries[next++] = first + lane * sizeof(BinnedPrimitive); });
      *cursor = next;
    }
  }
  return runs;
}

}  // namespace swivel::raster
