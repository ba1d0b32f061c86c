#include "raster/geometry/job_output.hpp"

#include <algorithm>

namespace swivel::raster {

void JobOutput::begin(const TileGrid& grid, Arena& arena, const DrawNow& drawNow) {
  grid_ = &grid;
  drawNow_ = &drawNow;
  keptVertices_ = false;
  floor_.reset();
  clear(arena);
}

void JobOutput::clear(Arena& arena) {
  slab_ = scratch_ = Slab(arena);
  primitives_.clear();
}

std::span<BinRun> JobOutput::finish() {
  std::span<const BinnedPrimitive> rest = primitives_;
  const std::span<BinRun> runs = floor_ ? std::span<BinRun>() : binner_.bin(rest, *grid_, slab_.arena());
  if (!floor_ && rest.empty()) return runs;
  spill(runs, rest, 0);
  return {};
}

uint32_t JobOutput::allocateVertices(size_t bytes, size_t overrun) {
  if (keptVertices_ || held() + bytes > kBudget) spill({}, primitives_, 0);
  const uint32_t offset = slab_.allocate(bytes, overrun);
  endOfVertices_ = offset + bytes;
  return offset;
}

void JobOutput::spillIfFull() {
  if (held() > kBudget) spill({}, primitives_, endOfVertices_);
}

void JobOutput::spill(std::span<BinRun> runs, std::span<const BinnedPrimitive> rest, size_t keep) {
  Arena& arena = slab_.arena();
  (*drawNow_)(runs);
  const size_t top = arena.used();
  if (!floor_) floor_ = top;
  while (!rest.empty()) {
    (*drawNow_)(binner_.bin(rest, *grid_, arena));
    arena.rewind(top);
  }
  arena.rewind(std::max(*floor_, keep));
  keptVertices_ = keep != 0;
  clear(arena);
}

}  // namespace swivel::raster
