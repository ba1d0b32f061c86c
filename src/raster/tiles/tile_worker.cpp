#include "raster/tiles/tile_worker.hpp"

#include <algorithm>
#include <cassert>

#include "jit/watchdog.hpp"
#include "raster/tiles/shading_rate.hpp"
#include "raster/trace/draw_trace.hpp"

namespace swivel::raster {
namespace {

// With fewer primitives than this in a tile, few blocks hold several, so the routine for mixed blocks is not worth
// building.
constexpr uint32_t kMinPrimitivesForMixedBlocks = 24;

}  // namespace

void TileWorker::run(const Frame& frame, const Commands& commands, const Arena& arena, const BinRun* bins,
                     const TileVisit& visit) {
  frame_ = &frame;
  commands_ = &commands;
  memory_.open(frame, visit);
  if (memory_.area().empty()) return;
  hasViewArea_ = !frame.pass.viewAreas.empty();
  group_.arena = arena.at(0);
  group_.ruleSpace = frame.ruleSpace;
  group_.tileCorner = memory_.corner();
  primitiveCount_ = 0;

  for (const BinRun* run = bins; run; run = run->next) replay(run->primitives, arena);
  rasterizeGroup();
  shadeDeferred();
  memory_.close();
}

// The records are scattered in the arena, so each is prefetched, and then its vertices.
void TileWorker::replay(std::span<const uint32_t> bin, const Arena& arena) {
  constexpr size_t kPrefetchDistance = kBlockLanes;
  for (const uint32_t offset : bin.first(std::min(bin.size(), 2 * kPrefetchDistance)))
    __builtin_prefetch(arena.at(offset));
  for (size_t index = 0; index < bin.size(); ++index) {
    if (index + 2 * kPrefetchDistance < bin.size()) __builtin_prefetch(arena.at(bin[index + 2 * kPrefetchDistance]));
    const size_t soon = index + kPrefetchDistance < bin.size() ? index + kPrefetchDistance : index;
    for (const uint32_t vertex : arena.at<BinnedPrimitive>(bin[soon])->vertices) __builtin_prefetch(arena.at(vertex));
    add(*arena.at<BinnedPrimitive>(bin[index]));
  }
}

void TileWorker::add(const BinnedPrimitive& primitive) {
  if (primitive.flags & flag::kClear) {
    rasterizeGroup();
    shadeDeferred();
    const Clear& clear = commands_->clears[primitive.command];
    return memory_.clear(clear.target, clear.rect, clear.bits);
  }
  if (hasViewArea_ && !reachesArea(primitive)) return;
  if (groupSize_ == 0 || primitive.command != group_.primitives[groupSize_ - 1]->command) {
    const SamplePattern* samples = &commands_->draws[primitive.command].state->samples;
    if (groupSize_ > 0 && samples != group_.samples && *samples != *group_.samples) rasterizeGroup();
    group_.samples = samples;
  }
  group_.primitives[groupSize_++] = &primitive;
  if (groupSize_ == kBlockLanes) rasterizeGroup();
}

bool TileWorker::reachesArea(const BinnedPrimitive& primitive) const {
  const TileRect bounds = memory_.partOf({primitive.left, primitive.top, primitive.right, primitive.bottom});
  return !bounds.intersect(memory_.area()).empty();
}

void TileWorker::clampGroupToArea() {
  const TileRect area = memory_.area();
  for (uint32_t lane = 0; lane < kBlockLanes; ++lane) {
    edges_.left[lane] = std::max(edges_.left[lane], area.left);
    edges_.top[lane] = std::max(edges_.top[lane], area.top);
    edges_.right[lane] = std::min(edges_.right[lane], area.right);
    edges_.bottom[lane] = std::min(edges_.bottom[lane], area.bottom);
  }
}

void TileWorker::rasterizeGroup() {
  if (groupSize_ == 0) return;
  if (primitiveCount_ + kBlockLanes > kMaxPrimitives) shadeDeferred();
  if (blockCount_ == 0 && deferredCount_ == 0) primitiveCount_ = 0;

  assert(primitiveCount_ + kBlockLanes <= kMaxPrimitives);
  std::fill(group_.primitives.begin() + groupSize_, group_.primitives.end(), group_.primitives[0]);
  activeKernels<SetupKernels>().setUp(group_, &primitives_[primitiveCount_], edges_);
  if (hasViewArea_) clampGroupToArea();
  for (uint32_t first = 0, end = 0; first < groupSize_; first = end) {
    const uint32_t command = group_.primitives[first]->command;
    while (end < groupSize_ && group_.primitives[end]->command == command) ++end;
    rasterizeLanes(commands_->draws[command], first, end);
  }
  primitiveCount_ += std::exchange(groupSize_, 0);
}

void TileWorker::rasterizeLanes(const Draw& draw, uint32_t firstLane, uint32_t endLane) {
  const DrawState& state = *draw.state;
  if (&draw != draw_) switchTo(draw, primitiveCount_ + firstLane);

  // Shapes were set up, and biased, before they were binned.
  const uint32_t lanes = (1U << endLane) - (1U << firstLane);
  forEachBit(lanes & edges_.shapes, [&](uint32_t lane) {
    const auto* shape = reinterpret_cast<const Shape*>(group_.arena + group_.primitives[lane]->vertices[0]);
    primitives_[primitiveCount_ + lane] = shape->primitive;
  });
  if (state.rasterization.depthBias) {
    forEachBit(lanes & ~edges_.shapes,
               [&](uint32_t lane) { state.biasDepth(primitives_[primitiveCount_ + lane], draw.parameters.depthBias); });
  }

  if (state.shading == Shading::Deferred) {
    deferredPrimitives_ += endLane - firstLane;
    TileRect bounds = deferredBounds_;
    for (uint32_t lane = firstLane; lane < endLane; ++lane) {
      bounds = {std::min(bounds.left, edges_.left[lane]), std::min(bounds.top, edges_.top[lane]),
                std::max(bounds.right, edges_.right[lane]), std::max(bounds.bottom, edges_.bottom[lane])};
    }
    deferredBounds_ = bounds;
  }

  assert(blockCount_ + (endLane - firstLane) * kBlocksPerTile < blocks_.size());
  const BlockWork* end = activeKernels<CoverageKernels>().cover(
      edges_, firstLane, endLane, state.samples, primitiveCount_ * sizeof(Primitive), &blocks_[blockCount_]);
  blockCount_ = uint32_t(end - blocks_.data());
  if (blockCount_ >= kBlocksPerFlush) runBlocks();
}

void TileWorker::switchTo(const Draw& draw, uint32_t firstPrimitive) {
  runBlocks();
  const DrawState& state = *draw.state;
  // Deferred draws must be shaded first, unless this draw writes no colour or overwrites exactly the same channels.
  const bool deferred = state.shading == Shading::Deferred;
  if (deferredCount_ > 0 && state.writtenChannels != 0 &&
      (!deferred || state.writtenChannels != deferred_[0].draw->state->writtenChannels)) {
    shadeDeferred();
  }
  if (state.fragmentKey.ordered) shadeDeferred();
  draw_ = &draw;
  memory_.use(state.accessed, state.written);
  if (!deferred) return;

  if (deferredCount_ == 0) deferredBounds_ = {kTileSize, kTileSize, 0, 0};
  if (deferredCount_ == deferred_.size()) deferred_.emplace_back();
  DeferredDraw& entry = deferred_[deferredCount_++];
  entry.draw = &draw;
  entry.firstPrimitive = firstPrimitive * sizeof(Primitive);
  entry.wholeQuads = state.shaders.fragmentShader->info().usesQuads;
}

void TileWorker::runBlocks() {
  if (blockCount_ == 0) return;
  const std::span blocks(blocks_.data(), std::exchange(blockCount_, 0));
  const DrawState& state = *draw_->state;
  if (state.shading != Shading::Immediate) return runRoutine(draw_->routines->visibility(), *draw_, blocks);

  if (state.fragmentKey.coarse) {
    for (BlockWork& work : blocks) {
      const UprightPoint pixel = {memory_.corner().x + work.block % kBlocksAcross * kBlockSize,
                                  memory_.corner().y + work.block / kBlocksAcross * kBlockSize};
      const uint32_t flags = primitives_[work.primitive / sizeof(Primitive)].flags;
      work.rate = frame_->pass.ratesAreDensities
                      ? densityRate(frame_->pass, memory_.layer(),
                                    draw_->parameters.scissors->bounds[flag::viewportOf(flags)], pixel)
                      : combinedShadingRate(state.shadingRate, frame_->pass, flags, pixel);
    }
  }
  runRoutine(draw_->routines->stage(Stage::Fragment), *draw_, blocks);
}

// Flushes all pending work, and leaves no draw current.
void TileWorker::shadeDeferred() {
  runBlocks();
  draw_ = nullptr;
  if (deferredCount_ == 0) return;

  const std::span draws(deferred_.data(), std::exchange(deferredCount_, 0));
  const bool mixes = std::exchange(deferredPrimitives_, 0) >= kMinPrimitivesForMixedBlocks;
  lanePrimitives_.clear();
  activeKernels<VisibilityKernels>().scan({memory_.data() + frame_->layout.visibility.offset,
                                           frame_->layout.visibility.samples, deferredBounds_, draws,
                                           mixes ? &lanePrimitives_ : nullptr});
  for (DeferredDraw& entry : draws) {
    const Draw& draw = *entry.draw;
    if (!entry.blocks.empty()) runRoutine(draw.routines->stage(Stage::Fragment), draw, entry.blocks);
    if (!entry.mixedBlocks.empty()) {
      runRoutine(draw.routines->mixedFragments(*draw.state, draw.bindings), draw, entry.mixedBlocks);
    }
    entry.blocks.clear();
    entry.mixedBlocks.clear();
  }
}

void TileWorker::runRoutine(const jit::Routine& routine, const Draw& draw, std::span<const BlockWork> blocks) {
  const WorkList list{.blocks = blocks.data(),
                      .count = uint32_t(blocks.size()),
                      .tileCorner = memory_.corner(),
                      .area = memory_.area(),
                      .tileMemory = memory_.data(),
                      .primitives = primitives_.data(),
                      .lanePrimitives = lanePrimitives_.data(),
                      .arena = group_.arena,
                      .counters = &counters_};
  const jit::RunningShader running(routine.shader());
  if (draw.trace) return draw.trace->run(routine, draw, list);
  routine.run(draw.argumentsFor(list));
}

}  // namespace swivel::raster
