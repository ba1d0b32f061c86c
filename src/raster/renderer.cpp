#include "raster/renderer.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "base/parallel.hpp"
#include "image/surface_bytes.hpp"
#include "raster/mesh/segments.hpp"
#include "raster/trace/pass_trace.hpp"
#include "shader/shader_routines.hpp"
#include "texture/pack.hpp"

namespace swivel::raster {
namespace {

using std::chrono::nanoseconds;

// Estimates, for the graph.
constexpr nanoseconds kPrimitiveCost{20};
constexpr nanoseconds kPixelCost{1};
constexpr nanoseconds kRoutineCost{100'000};

// A batch with no more than this is binned by the task that draws it.
constexpr uint32_t kLargestInlineJob = 256;
// Below this, a mesh would shade many of its vertices twice.
constexpr uint32_t kSmallestSharedSegment = 512;

// A new batch waits for the earlier ones if they hold this much.
constexpr size_t kMostQueuedBytes = kBinMemoryCap / 2;
constexpr uint64_t kMostQueuedPrimitives = 1 << 18;
constexpr size_t kMostQueuedSegments = 2 * Batch::kMostSegments;

// How many passes, and how many batches, may be in flight.
size_t mostSlots() { return std::clamp(4 * workerCount(), 8, 32); }

bool hasUnusedShader(const DrawState& state, Stage first, Stage last) {
  return std::any_of(&kStages[size_t(first)], &kStages[size_t(last)] + 1, [&](Stage stage) {
    const shader::Shader* shader = state.shaderOf(stage);
    return shader && shader->routines().isUnused();
  });
}

}  // namespace

template <typename Slot>
Slot& Renderer::freeSlot(std::vector<std::unique_ptr<Slot>>& slots, auto&... arguments) {
  const auto free = std::ranges::find_if(slots, [&](const auto& slot) { return graph_.isDone(slot->lastTask); });
  if (free == slots.end() && slots.size() < mostSlots())
    return *slots.emplace_back(std::make_unique<Slot>(arguments...));
  Slot& slot = free != slots.end() ? **free : **std::ranges::min_element(slots, {}, &Slot::lastTask);
  graph_.waitFor(slot.lastTask);
  return slot;
}

void Renderer::beginPass(const Pass& pass) {
  derived_.clear();
  derived_.setTrace(nullptr);
  pass_ = &freeSlot(passes_, workers_);
  pass_->runner.begin(pass);
  segmentSize_ = Batch::segmentSizeOf(frame());
  if (graph_.overlaps()) addAttachmentsToFootprint();
}

void Renderer::addAttachmentsToFootprint() {
  footprint_.geometry.clear();
  footprint_.whole.clear();
  const Pass& pass = frame().pass;
  for (const Attachment& attachment : pass.attachments) {
    footprint_.whole.writes.add(image::bytesOfSlices(attachment.surface, 0, frame().layers));
    footprint_.whole.writes.add(image::bytesOfSlices(attachment.resolve, 0, frame().layers));
  }
  footprint_.whole.reads.add(image::bytesOfSlices(pass.shadingRates, 0, pass.shadingRates.slices));
}

Batch& Renderer::beginBatch() {
  if (graph_.overlaps()) rewindAheadArena();
  batch_ = &freeSlot(batches_, workers_);
  batch_->batch.begin(frame(), pass_->runner.shaderTime(), graph_.overlaps() ? &workers_.aheadArena() : nullptr);
  return batch_->batch;
}

// It is free for the next batch once no other is in flight.
void Renderer::rewindAheadArena() {
  Arena& arena = workers_.aheadArena();
  const bool mustWait = arena.used() >= kMostQueuedBytes || aheadPrimitives_ >= kMostQueuedPrimitives ||
                        aheadSegments_ >= kMostQueuedSegments;
  for (const auto& slot : batches_) {
    if (!mustWait && !graph_.isDone(slot->lastTask)) return;
    graph_.waitFor(slot->lastTask);
  }
  arena.rewind(0);
  aheadPrimitives_ = aheadSegments_ = 0;
}

void Renderer::submitBatch(Reason reason) {
  Batch& closed = batch();
  closed.close();
  const bool isSmall = closed.jobs().size() == 1 && closed.jobs()[0].cost <= kLargestInlineJob;
  batch_->ownJob = isSmall ? closed.takeJobToBin() : nullptr;
  while (const Job* job = closed.takeJobToBin()) binAhead(*job);
  aheadPrimitives_ += closed.primitives();
  aheadSegments_ += closed.segmentCount();

  BatchSlot& slot = *std::exchange(batch_, nullptr);
  drawIndex_.reset();
  slot.runner = &pass_->runner;
  slot.reason = reason;
  slot.derived = derived_.storage();
  const auto run = [&slot] {
    if (slot.ownJob) slot.batch.binAhead(*slot.ownJob);
    slot.runner->run(slot.batch, slot.reason);
  };
  const int64_t pixels = int64_t{frame().area.width()} * frame().area.height();
  const nanoseconds cost = kPixelCost * std::max<int64_t>(pixels, 0) + kPrimitiveCost * int64_t(closed.primitives());
  beforeTiles_.push_back(pass_->lastTask);
  slot.lastTask = pass_->lastTask = graph_.add({"tiles", cost, run}, footprint_.whole, beforeTiles_);
  beforeTiles_.clear();
}

void Renderer::submit(Reason reason) {
  submitBatch(reason);
  derived_.clear();
  beforeGeometry_.clear();
}

void Renderer::release() {
  for (const auto& slot : batches_) slot->derived.reset();
}

Pass Renderer::peek() {
  submit(Reason::Peek);
  graph_.waitFor(pass_->lastTask);
  return pass_->runner.current();
}

void Renderer::setFeedback(FeedbackBuffers* buffers) {
  if (derived_.draw().feedback) {
    submit(Reason::Partial);
    graph_.waitFor(pass_->lastTask);
  }
  derived_.setFeedback(buffers);
}

void Renderer::draw(const DrawRange& range) {
  if (range.count == 0 || range.instanceCount == 0) return;
  if (derived_.full()) submit(Reason::Partial);
  const Pass& pass = frame().pass;
  if (pass.trace) derived_.setTrace(pass.trace->addDraw());
  if (derived_.update(frame())) drawIndex_.reset();
  const Draw& draw = derived_.draw();
  if (DrawRoutines* routines = derived_.takeNewRoutines()) findRoutines(*routines, draw);
  const DrawState& state = *draw.state;
  if (range.isMesh()) return addMeshDraw(draw, range);
  // Splitting the draw looks for restarts.
  if (range.indexed && state.inputAssembly.primitiveRestart)
    graph_.waitToRead({draw.sources->indices.data, draw.sources->indices.size});

  const uint32_t amplification = std::max(state.amplification, segmentSize_ / state.mostPerJob);
  const uint32_t segmentSize = segmentSizeFor(range, amplification);
  forEachBit(pass.viewMask != 0 ? pass.viewMask : 1, [&](uint32_t view) {
    splitDraw(draw, range, segmentSize, [&](const Segment& segment, uint32_t primitives) {
      addToDraw(segment, view, primitives * amplification);
    });
  });
}

void Renderer::addMeshDraw(const Draw& draw, const DrawRange& range) {
  const bool isFree = derived_.order().hidesSegments;
  const uint64_t primitives = primitivesPerWorkgroup(*draw.state, isFree);
  const uint32_t size = sharedSegmentSize(primitives * range.count);
  const bool mayShare = isFree && workerCount() > 1 && draw.state->shaders.taskShader && primitives > segmentSize_;
  const uint32_t views = frame().pass.viewMask;
  forEachBit(views != 0 ? views : 1, [&](uint32_t view) {
    splitMeshDraw(range, primitives, size, mayShare,
                  [&](const Segment& segment, uint32_t cost) { addToDraw(segment, view, cost); });
  });
}

void Renderer::addToDraw(Segment segment, uint32_t view, uint32_t primitives) {
  if (!drawIndex_) drawIndex_ = batch().add(derived_.draw());
  segment.command = *drawIndex_;
  segment.view = view;
  add(segment, primitives, derived_.order());
}

// A shader's first routines are built as tasks, beside each other and the work of earlier draws.
void Renderer::findRoutines(DrawRoutines& routines, const Draw& draw) {
  const DrawState& state = *draw.state;
  const auto find = [&](auto member, Stage first, Stage last) -> schedule::TaskId {
    if (!graph_.overlaps() || !hasUnusedShader(state, first, last)) {
      (routines.*member)(state, draw.bindings);
      return 0;
    }
    const auto run = [&routines, member, &state, bindings = draw.bindings] { (routines.*member)(state, bindings); };
    return beforeTiles_.emplace_back(graph_.addPart({"routines", kRoutineCost, run}, {}));
  };
  find(&DrawRoutines::findForTiles, Stage::Fragment, Stage::Fragment);
  if (const schedule::TaskId task = find(&DrawRoutines::findForGeometry, Stage::Vertex, Stage::Mesh))
    beforeGeometry_.push_back(task);
}

// Where nothing can tell, a draw is cut so that every worker gets some.
uint32_t Renderer::sharedSegmentSize(uint64_t primitives) const {
  if (!derived_.order().hidesSegments || workerCount() == 1) return segmentSize_;
  const uint64_t share = primitives / (2 * uint64_t(workerCount()));
  return uint32_t(std::min<uint64_t>(segmentSize_, std::max<uint64_t>(share, kSmallestSharedSegment)));
}

uint32_t Renderer::segmentSizeFor(const DrawRange& range, uint32_t amplification) const {
  const DrawState& state = *derived_.draw().state;
  const uint64_t elements = uint64_t{range.count} * range.instanceCount * amplification;
  const uint32_t size =
      elements > kSmallestSharedSegment ? sharedSegmentSize(elements / Topology::of(state).step()) : segmentSize_;
  return std::min(std::max(size / amplification, kBlockLanes), state.mostPerJob);
}

void Renderer::clear(const VkClearAttachment& attachment, const VkClearRect& rect) {
  for (uint32_t target = 0; target < kTargetCount; ++target) {
    if (clearsTarget(attachment, target)) clearTarget(target, clearValueOf(attachment.clearValue, target), rect);
  }
}

void Renderer::clearTarget(uint32_t target, const VkClearColorValue& value, const VkClearRect& where) {
  const TargetLayout& layout = frame().layout.targets[target];
  if (!layout.present()) return;
  const TexelBits bits = texture::packTexel(layout.format, value);
  for (uint32_t layer = 0; layer < frame().layers; ++layer) {
    // With multiview, a clear applies to every view.
    const bool chosen = frame().pass.viewMask != 0 || layer - where.baseArrayLayer < where.layerCount;
    const UprightRect rect = uprightRectOf(where.rect).intersect(frame().areaOf(layer));
    if (!chosen || !frame().usesLayer(layer) || rect.empty()) continue;
    const Clear clear{target, bits, rect, layer};
    if (frame().pass.trace) frame().pass.trace->addClear(clear);
    add({.isClear = true, .command = batch().add(clear)}, 1, {});
  }
}

void Renderer::add(const Segment& segment, uint32_t primitives, const DrawOrder& order) {
  Batch& open = batch_->batch;
  open.add(segment, primitives, order);
  if (const Job* job = open.takeJobToBin()) binAhead(*job);
  if (!open.full()) return;
  if (order.stipplesStrips && segment.end < segment.range.count) open.handOnStipple();
  // The rest of this draw still needs what was derived for it.
  submitBatch(Reason::Partial);
}

void Renderer::binAhead(const Job& job) {
  std::erase_if(beforeGeometry_, [&](schedule::TaskId task) { return graph_.isDone(task); });
  const auto run = [&batch = batch_->batch, &job] { batch.binAhead(job); };
  beforeTiles_.push_back(
      graph_.addPart({"geometry", kPrimitiveCost * job.cost, run}, footprint_.geometry, beforeGeometry_));
}

}  // namespace swivel::raster
