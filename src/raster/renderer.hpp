#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "raster/derived_state.hpp"
#include "raster/pass_runner.hpp"
#include "schedule/graph.hpp"

namespace swivel::raster {

// What a pass's draws access, so far.
struct PassFootprint {
  // Of the stages before rasterisation.
  schedule::Footprint geometry;
  // Of all stages, and the attachments.
  schedule::Footprint whole;
};

// The tiler. One thread calls it; it gathers work into batches, and adds their tasks to a graph. Arguments are copied,
// but the memory they point to must last until those tasks are done. No other task may be added between a pass's draws,
// except after flush().
class Renderer {
 public:
  using Reason = PassRunner::Reason;

  // It must outlive its tasks.
  explicit Renderer(schedule::Graph& graph) : graph_(graph) {}

  void beginPass(const Pass& pass);
  // Draws what is pending, then resolves and stores.
  void endPass() { submit(Reason::EndOfPass); }
  // Draws what is pending and makes the attachments' memory current, for a barrier within a pass.
  void flush() { submit(Reason::Flush); }
  // Draws what is pending and waits, for a dump. The images stay unchanged: the returned pass points to copies of them,
  // which last until the next pass begins.
  Pass peek();
  // Once its tasks are done: frees what they used, which refers to the application's shaders.
  void release();

  // If the graph overlaps tasks, the caller adds each draw's accesses to this, before the draw.
  PassFootprint& footprint() { return footprint_; }

  // Each holds for the draws that follow, until it is set again.
  void setShaders(const Shaders& shaders) { derived_.setShaders(shaders); }
  // Reads only the given groups of `state`.
  void setState(const GraphicsState& state, StateGroups groups) { derived_.setState(state, groups); }
  void setBindings(const texture::Bindings& bindings) { derived_.setBindings(bindings); }
  void setVertexBuffers(const VertexBuffers& buffers) { derived_.setVertexBuffers(buffers); }
  void setCounting(Counting counting, Counters* counters) { derived_.setCounting(counting, counters); }
  // Null turns transform feedback off. Waits for the draws that it captured, so their buffers are then up to date.
  void setFeedback(FeedbackBuffers* buffers);

  void draw(const DrawRange& range);
  void clear(const VkClearAttachment& attachment, const VkClearRect& rect);

 private:
  // These are used again once their last task is done.
  struct PassSlot {
    explicit PassSlot(Workers& workers) : runner(workers) {}

    PassRunner runner;
    schedule::TaskId lastTask = 0;
  };
  struct BatchSlot {
    explicit BatchSlot(Workers& workers) : batch(workers) {}

    Batch batch;
    schedule::TaskId lastTask = 0;
    // What its last task needs.
    const Job* ownJob = nullptr;
    PassRunner* runner = nullptr;
    Reason reason{};
    std::shared_ptr<const void> derived;
  };

  template <typename Slot>
  Slot& freeSlot(std::vector<std::unique_ptr<Slot>>& slots, auto&... arguments);
  const Frame& frame() const { return pass_->runner.frame(); }
  void addAttachmentsToFootprint();
  Batch& batch() { return batch_ ? batch_->batch : beginBatch(); }
  Batch& beginBatch();
  void rewindAheadArena();
  void findRoutines(DrawRoutines& routines, const Draw& draw);
  uint32_t sharedSegmentSize(uint64_t primitives) const;
  uint32_t segmentSizeFor(const DrawRange& range, uint32_t amplification) const;
  void addMeshDraw(const Draw& draw, const DrawRange& range);
  void addToDraw(Segment segment, uint32_t view, uint32_t primitives);
  void clearTarget(uint32_t target, const VkClearColorValue& value, const VkClearRect& where);
  void add(const Segment& segment, uint32_t primitives, const DrawOrder& order);
  void binAhead(const Job& job);
  // Ends the batch. The second also lets go of what was derived for it.
  void submitBatch(Reason reason);
  void submit(Reason reason);

  schedule::Graph& graph_;
  Workers workers_;
  std::vector<std::unique_ptr<PassSlot>> passes_;
  std::vector<std::unique_ptr<BatchSlot>> batches_;
  // What the batches since the arena was rewound hold.
  uint64_t aheadPrimitives_ = 0;
  size_t aheadSegments_ = 0;

  PassSlot* pass_ = nullptr;
  PassFootprint footprint_;
  uint32_t segmentSize_ = 0;
  DerivedState derived_;
  // Null until something is added.
  BatchSlot* batch_ = nullptr;
  // Where the current Draw is in the batch, if it is there unchanged.
  std::optional<uint32_t> drawIndex_;
  // The tasks that the batch's geometry follows, and those that its tiles do.
  std::vector<schedule::TaskId> beforeGeometry_;
  std::vector<schedule::TaskId> beforeTiles_;
};

}  // namespace swivel::raster
