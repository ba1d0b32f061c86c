#include "raster/geometry/bins.hpp"

#include <algorithm>
#include <utility>

namespace swivel::raster {
namespace {

constexpr size_t kMaxBytesPerCall = size_t{12} << 20;

template <typename Visit>
void forEachTile(const BinnedPrimitive& primitive, const TileGrid grid, Visit visit) {
  const uint32_t layerStart = (primitive.flags & flag::kLayerMask) * grid.tilesPerLayer();
  const uint32_t firstColumn = grid.columnOf(primitive.left);
  const uint32_t lastColumn = grid.columnOf(primitive.right - 1);
  const uint32_t firstRow = grid.rowOf(primitive.top);
  const uint32_t lastRow = grid.rowOf(primitive.bottom - 1);
  if (firstColumn == lastColumn && firstRow == lastRow)
    return visit(layerStart + firstRow * grid.columns() + firstColumn);
  for (uint32_t row = firstRow; row <= lastRow; ++row) {
    for (uint32_t column = firstColumn; column <= lastColumn; ++column)
      visit(layerStart + row * grid.columns() + column);
  }
}

}  // namespace

// A counting sort.
std::span<BinRun> Binner::bin(std::span<const BinnedPrimitive>& pending, const TileGrid& grid, Arena& arena) {
  touched_.clear();
  size_t total = 0;
  size_t taken = 0;
  for (size_t bytes = 0; taken < pending.size() && bytes + total * sizeof(uint32_t) < kMaxBytesPerCall; ++taken) {
    bytes += sizeof(BinnedPrimitive);
    forEachTile(pending[taken], grid, [&](uint32_t tile) {
      if (tile >= cursors_.size()) cursors_.resize(size_t{tile} + grid.tilesPerLayer());
      ++total;
      if (cursors_[tile]++ != 0) return;
      touched_.push_back(tile);
      bytes += sizeof(BinRun);
    });
  }
  const std::span primitives = pending.first(taken);
  pending = pending.subspan(taken);

  uint32_t record = arena.allocate(primitives.size_bytes());
  std::copy(primitives.begin(), primitives.end(), arena.at<BinnedPrimitive>(record));
  auto* const entries = arena.at<uint32_t>(arena.allocate(total * sizeof(uint32_t)));
  const std::span runs(arena.at<BinRun>(arena.allocate(touched_.size() * sizeof(BinRun))), touched_.size());
  uint32_t start = 0;
  for (size_t index = 0; index < runs.size(); ++index) {
    const uint32_t count = std::exchange(cursors_[touched_[index]], start);
    runs[index] = {touched_[index], {entries + start, count}, nullptr};
    start += count;
  }

  for (const BinnedPrimitive& primitive : primitives) {
    forEachTile(primitive, grid, [&](uint32_t tile) { entries[cursors_[tile]++] = record; });
    record += sizeof primitive;
  }
  for (const uint32_t tile : touched_) cursors_[tile] = 0;
  return runs;
}

void Bins::gather(std::span<const std::span<BinRun>> jobs) {
  for (const uint32_t tile : touched_) first_[tile] = nullptr;
  touched_.clear();
  for (auto job = jobs.rbegin(); job != jobs.rend(); ++job) {
    for (BinRun& run : *job) {
      if (run.tile >= first_.size()) first_.resize(size_t{run.tile} + 1);
      run.next = std::exchange(first_[run.tile], &run);
      if (!run.next) touched_.push_back(run.tile);
    }
  }
}

}  // namespace swivel::raster
