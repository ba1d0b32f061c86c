#include "raster/tiles/bin_reader.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace swivel::raster {

void BinReader::refill() {
  const uint32_t used = std::exchange(next_, 0);
  verticesPrefetched_ -= used;
  recordsPrefetched_ -= used;
  end_ -= used;
  std::memmove(window_.data(), window_.data() + used, end_ * sizeof(uint32_t));

  size_t wanted = window_.size() - end_ + taken_;
  for (const BinRun* run = run_; run && wanted > 0; run = run->next) {
    __builtin_prefetch(run->primitives.data());
    wanted -= std::min(wanted, run->primitives.size());
  }
  while (run_ && end_ < window_.size()) {
    const size_t count = std::min(run_->primitives.size() - taken_, window_.size() - end_);
    std::copy_n(run_->primitives.data() + taken_, count, window_.data() + end_);
    end_ += uint32_t(count);
    taken_ += count;
    if (taken_ < run_->primitives.size()) break;
    run_ = run_->next;
    taken_ = 0;
  }
}

void BinReader::prefetch() {
  const uint32_t records = std::min(next_ + kRecordPrefetchDistance, end_);
  for (uint32_t position = std::exchange(recordsPrefetched_, records); position < records; ++position)
    __builtin_prefetch(&record(position));
  const uint32_t vertices = std::min(next_ + kVertexPrefetchDistance, end_);
  for (uint32_t position = std::exchange(verticesPrefetched_, vertices); position < vertices; ++position) {
    const BinnedPrimitive& primitive = record(position);
    for (const uint32_t vertex : primitive.vertices) __builtin_prefetch(arena_.at(vertex));
    if ((primitive.flags & flag::kShape) == 0) continue;
    __builtin_prefetch(arena_.at(primitive.vertices[0] + offsetof(Shape, primitive.weights)));
    __builtin_prefetch(arena_.at(primitive.vertices[0] + sizeof(Shape) - 1));
  }
}

bool BinReader::next(SetupGroup& group) {
  if (run_ && end_ - next_ < kRecordPrefetchDistance) refill();
  if (next_ == end_) return false;
  prefetch();

  constexpr uint32_t kKind = flag::kClear | flag::kPoint | flag::kLine;
  const BinnedPrimitive& first = record(next_);
  const bool isClear = (first.flags & flag::kClear) != 0;
  const bool isLine = (first.flags & flag::kLine) != 0;
  if (!isClear) group.samples = &stateOf(first).samples;
  if (isLine) group.lines = LineStyle::of(stateOf(first).rasterization);
  group.primitives.fill(&first);
  const uint32_t most = isClear ? 1 : std::min(end_ - next_, kBlockLanes);
  uint32_t size = 1;
  uint32_t lastLanes = 0;
  for (uint32_t command = first.command; size < most; ++size) {
    const BinnedPrimitive& primitive = record(next_ + size);
    if (((primitive.flags ^ first.flags) & kKind) != 0) break;
    if (primitive.command != command) {
      const DrawState& state = stateOf(primitive);
      if (&state.samples != group.samples && state.samples != *group.samples) break;
      if (isLine && LineStyle::of(state.rasterization) != group.lines) break;
      command = primitive.command;
      lastLanes |= 1U << (size - 1);
    }
    group.primitives[size] = &primitive;
  }
  group.lastLanes = lastLanes | 1U << (size - 1);
  next_ += size;
  return true;
}

}  // namespace swivel::raster
