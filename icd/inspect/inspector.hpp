// Numbers and labels what a queue runs, shows it to the dump, the trace and the checks, and poisons what it discards.
#pragma once

#include <memory>

#include "base/function_ref.hpp"
#include "base/position.hpp"
#include "icd/commands/bound_state.hpp"
#include "icd/inspect/labels.hpp"

namespace swivel::icd {

class CommandCheck;
class PassDump;
class StructurePlan;

// Whether this process is dumped, traced, checked or poisoned. If not, no queue has an Inspector.
bool isInspected();

// The frame that the application is making, without a command.
Position hostPosition();
// The numbers that the next command will have. Within a pass, they are the pass's, and perhaps its next draw's.
Position upcomingPosition(bool isInPass = false, bool isDraw = false);

// Counts and dumps an image that a queue is about to show.
void inspectPresent(const image::Surface& image, Rotation preTransform);

// An Executor that has one hands it these commands to run.
class Inspector {
 public:
  // `bound` is the Executor's. In each call it is still the state before the command.
  explicit Inspector(BoundState& bound);
  ~Inspector();

  Labels& labels() { return labels_; }

  // Comes before every recorded command, whatever its type.
  void preview(Command command);
  void beginPass(raster::Renderer& renderer, const cmd::BeginPass& begin);
  void endPass(raster::Renderer& renderer);
  void draw(raster::Renderer& renderer, const cmd::Draw& draw);
  void clear(raster::Renderer& renderer, const cmd::ClearAttachment& clear);
  void dispatch(const cmd::Dispatch& dispatch, FunctionRef<void()> run);
  void traceRays(const cmd::TraceRays& trace, FunctionRef<void()> run);
  void transfer(const cmd::Transfer& transfer, FunctionRef<void()> run);
  void structures(const StructurePlan& plan, FunctionRef<void()> run);
  // These two check the command, and poison what it discards.
  void discard(const cmd::Barrier* barrier);
  void discard(const cmd::SubpassBoundary* boundary);
  // One that is empty, or that conditional rendering drops, still takes its number.
  void skipDraw() { nextDraw(); }
  void skipDispatch() { nextCommand(); }

 private:
  Position nextCommand();
  Position nextDraw();
  // For a dispatch or a trace of rays.
  void runAndDump(const Position& position, Command command, const char* name,
                  std::span<const shader::Shader* const> shaders, FunctionRef<void()> run) const;
  void poison(Command command) const;

  BoundState& bound_;
  Labels labels_;
  // Null unless the process is checked.
  std::unique_ptr<CommandCheck> check_;
  // Of the current pass.
  Position passPosition_;
  std::unique_ptr<PassDump> passDump_;
  // Null unless the pass is traced.
  std::shared_ptr<raster::PassTrace> trace_;
};

}  // namespace swivel::icd
