#include "raster/tiles/tile_worker.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cassert>
#include <utility>

#include "jit/watchdog.hpp"
#include "raster/tiles/bin_reader.hpp"
#include "raster/tiles/shading_rate.hpp"
#include "raster/trace/draw_trace.hpp"

namespace swivel::raster {
namespace {

// With fewer primitives than this in a tile, few blocks hold several, so the routine for mixed blocks is not worth
// building.
constexpr uint32_t kMinPrimitivesForMixedBlocks = 24;

constexpr TargetMask kColorTargets = (1U << kMaxColorAttachments) - 1;

// Whether single-sampled draws cover every block that an area touches.
bool coverAll(std::span<const DeferredDraw> draws, TileRect area) {
  std::array<uint16_t, kBlocksPerTile> covered{};
  for (const DeferredDraw& draw : draws) {
    for (const auto* blocks : {&draw.blocks, &draw.mixedBlocks})
      for (const BlockWork& work : *blocks) covered[work.block] |= work.coverage[0];
  }
  uint16_t inAll = UINT16_MAX;
  for (int32_t row = area.top / kBlockSize; row * kBlockSize < area.bottom; ++row) {
    for (int32_t column = area.left / kBlockSize; column * kBlockSize < area.right; ++column)
      inAll &= covered[row * kBlocksAcross + column];
  }
  return inAll == UINT16_MAX;
}

// Whether a draw could tell that the targets' non-resident texels hold anything but zero.
bool seesHoles(const DrawState& state, TargetMask targets) {
  targets &= state.accessed;
  if (targets == 0) return false;
  const bool testsShow = !std::has_single_bit(state.accessed) || state.visibilityKey.tests.countsSamples ||
                         state.fragmentKey.countsInvocations;
  return state.fragmentKey.ordered || ((targets & ~kColorTargets) != 0 && testsShow);
}

}  // namespace

void TileWorker::run(const Frame& frame, const Commands& commands, const Arena& arena, const BinRun* bins,
                     const TileVisit& visit) {
  frame_ = &frame;
  commands_ = &commands;
  memory_.open(frame, visit);
  if (memory_.area().empty()) return;
  group_.arena = arena.at(0);
  group_.ruleSpace = frame.ruleSpace;
  group_.tileCorner = memory_.corner();
  group_.area = memory_.area();
  primitiveCount_ = 0;
  startList();

  for (BinReader reader(bins, commands, arena); reader.next(group_);) {
    const BinnedPrimitive& first = *group_.primitives[0];
    (first.flags & flag::kClear) != 0 ? clear(commands.clears[first.command]) : rasterizeGroup();
  }
  shadeDeferred();
  memory_.close();
}

void TileWorker::startList() {
  list_ = {.tileCorner = memory_.corner(),
           .area = memory_.area(),
           .tileMemory = memory_.data(),
           .primitives = primitives_.data(),
           .arena = group_.arena,
           .counters = &counters_};
  for (int32_t block = 0; block < kBlocksAcross; ++block) {
    list_.blockLefts[block] = float(list_.tileCorner.x + block * kBlockSize);
    list_.blockTops[block] = float(list_.tileCorner.y + block * kBlockSize);
  }
}

void TileWorker::clear(const Clear& clear) {
  shadeDeferred();
  memory_.clear(clear.target, clear.rect, clear.bits);
}

void TileWorker::rasterizeGroup() {
  if (primitiveCount_ + kBlockLanes > kMaxPrimitives) shadeDeferred();
  if (blockCount_ == 0 && deferredCount_ == 0) primitiveCount_ = 0;

  assert(primitiveCount_ + kBlockLanes <= kMaxPrimitives);
  activeKernels<SetupKernels>().setUp(group_, &primitives_[primitiveCount_], edges_);
  uint32_t first = 0;
  forEachBit(group_.lastLanes, [&](uint32_t last) {
    const Draw& draw = commands_->draws[group_.primitives[last]->command];
    const bool overHoles = memory_.withHoles() != 0 && seesHoles(*draw.state, memory_.withHoles());
    overHoles ? rasterizeOverHoles(draw, first, last + 1) : rasterizeLanes(draw, first, last + 1);
    first = last + 1;
  });
  primitiveCount_ += first;
}

void TileWorker::rasterizeLanes(const Draw& draw, uint32_t firstLane, uint32_t endLane) {
  const DrawState& state = *draw.state;
  if (&draw != draw_) switchTo(draw, primitiveCount_ + firstLane);

  if (state.rasterization.depthBias) {
    forEachBit(edges_.triangles & ((1U << endLane) - (1U << firstLane)),
               [&](uint32_t lane) { state.biasDepth(primitives_[primitiveCount_ + lane], draw.parameters.depthBias); });
  }
  if (state.shading == Shading::Deferred) {
    deferredPrimitives_ += endLane - firstLane;
    deferredBounds_ = activeKernels<SetupKernels>().enclose(deferredBounds_, edges_, firstLane, endLane);
  }

  assert(blockCount_ + (endLane - firstLane) * kBlocksPerTile < blocks_.size());
  const BlockWork* end = activeKernels<CoverageKernels>().cover(
      edges_, firstLane, endLane, state.samples, primitiveCount_ * sizeof(Primitive), &blocks_[blockCount_]);
  blockCount_ = uint32_t(end - blocks_.data());
  if (blockCount_ >= (sortsBlocks_ ? kBlocksPerSort : kBlocksPerFlush)) runBlocks();
}

// Each primitive finds zeros there, whatever the one before wrote.
void TileWorker::rasterizeOverHoles(const Draw& draw, uint32_t firstLane, uint32_t endLane) {
  for (uint32_t lane = firstLane; lane < endLane; ++lane) {
    shadeDeferred();
    memory_.use(draw.state->accessed & memory_.withHoles(), 0);
    memory_.clearHoles();
    rasterizeLanes(draw, lane, lane + 1);
  }
  shadeDeferred();
}

void TileWorker::switchTo(const Draw& draw, uint32_t firstPrimitive) {
  const DrawState& state = *draw.state;
  // Deferred draws must be shaded first, unless this draw writes no colour or overwrites exactly the same channels.
  const bool deferred = state.shading == Shading::Deferred;
  if (deferredCount_ > 0 && state.writtenChannels != 0 &&
      (!deferred || state.writtenChannels != deferred_[0].draw->state->writtenChannels)) {
    shadeDeferred();
  }
  if (state.fragmentKey.ordered) shadeDeferred();
  runBlocks();
  draw_ = &draw;
  sortsBlocks_ = DepthSorter::suits(draw);
  if (!deferred) return memory_.use(state.accessed, state.written);

  memory_.use(state.accessed & ~kColorTargets, state.written & ~kColorTargets);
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
  hasMarked_ |= state.shading == Shading::Deferred;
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
  runRoutine(draw_->routines->stage(Stage::Fragment), *draw_,
             sortsBlocks_ ? sorter_.sort(*draw_, list_, blocks) : blocks);
}

// The visibility buffer would save nothing for a lone draw that tests nothing, and whose few primitives hardly overlap.
bool TileWorker::mayShadeWithoutVisibility() const {
  if (deferredCount_ != 1 || hasMarked_ || deferred_[0].draw != draw_) return false;
  if (draw_->state->visibilityKey.tests.hasEffect() || deferredPrimitives_ >= kMinPrimitivesForMixedBlocks)
    return false;
  const auto blocksAlong = [](int32_t pixels) { return uint32_t(std::max(pixels, 0) / kBlockSize + 1); };
  return 2 * blockCount_ <= 3 * blocksAlong(deferredBounds_.width()) * blocksAlong(deferredBounds_.height());
}

void TileWorker::scanVisibility(std::span<DeferredDraw> draws) {
  lanePrimitives_.clear();
  const bool mixes = deferredPrimitives_ >= kMinPrimitivesForMixedBlocks;
  activeKernels<VisibilityKernels>().scan({memory_.data() + frame_->layout.visibility.offset,
                                           frame_->layout.visibility.samples, deferredBounds_, draws,
                                           mixes ? &lanePrimitives_ : nullptr});
  list_.lanePrimitives = lanePrimitives_.data();
}

// A target is not loaded if the draws, which all write the same channels, leave nothing of it.
void TileWorker::useColors(std::span<const DeferredDraw> draws) {
  const DrawState& state = *draws[0].draw->state;
  const TargetMask colors = state.written & kColorTargets;
  TargetMask replaced = 0;
  forEachBit(memory_.awaitingImage(colors), [&](uint32_t target) {
    if ((state.writtenChannels >> 4 * target & 15) == 15) replaced |= 1U << target;
  });
  if (replaced != 0 && frame_->layout.visibility.samples == 1 && coverAll(draws, memory_.area()))
    memory_.replace(replaced);
  memory_.use(colors, colors);
}

// Flushes all pending work, and leaves no draw current.
void TileWorker::shadeDeferred() {
  const bool scans = !mayShadeWithoutVisibility();
  if (scans) runBlocks();
  draw_ = nullptr;
  if (deferredCount_ == 0) return;

  const std::span draws(deferred_.data(), std::exchange(deferredCount_, 0));
  scans ? scanVisibility(draws)
        : draws[0].blocks.assign(blocks_.data(), blocks_.data() + std::exchange(blockCount_, 0));
  deferredPrimitives_ = 0;
  hasMarked_ = false;
  useColors(draws);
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
  list_.blocks = blocks.data();
  list_.count = uint32_t(blocks.size());
  const jit::RunningShader running(routine.shader());
  draw.trace ? draw.trace->run(routine, draw, list_) : routine.run(draw.argumentsFor(list_));
  if (!draw.counters) return;
  for (const auto counter : {&Counters::samplesPassed, &Counters::fragmentInvocations}) {
    if (const uint64_t count = std::exchange(counters_.*counter, 0))
      std::atomic_ref(draw.counters->*counter).fetch_add(count, std::memory_order_relaxed);
  }
}

}  // namespace swivel::raster
