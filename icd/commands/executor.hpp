// Replays recorded commands on a queue's thread, and turns them into tasks.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <span>

#include "icd/commands/bound_state.hpp"
#include "icd/commands/costs.hpp"
#include "icd/commands/query_log.hpp"
#include "icd/sparse/sparse_writes.hpp"
#include "raster/renderer.hpp"
#include "schedule/graph.hpp"

namespace swivel::icd {

class Inspector;

// Tasks overlap only where their accesses allow, and images have one memory layout; so barriers and layout transitions
// have little to do. The renderer is told of a change only when a draw follows it.
class Executor {
 public:
  explicit Executor(Device& device);
  ~Executor();

  // Whether running it would change nothing, in a process that is not inspected.
  static bool doesNothing(const CommandBuffer& commands);
  // The primary command buffers of one submission. It returns when they are complete.
  void run(std::span<const CommandBuffer* const> commandBuffers);

 private:
  void replay(std::span<const CommandBuffer* const> commandBuffers);
  void execute(const ChangesBoundState auto& command) {
    bound_.apply(command);
    accessesChanged_ = true;
  }
  void execute(const cmd::PushConstants& push) { bound_.apply(push); }
  void execute(const StateChange& change) {
    bound_.apply(change);
    accessesChanged_ |= change.range.group == raster::group::kVertexInput;
  }
  void execute(const cmd::SetFeedback& set);
  void execute(const cmd::SetPredicate& set);
  void execute(const cmd::BeginPass& begin);
  void execute(const cmd::EndPass& end);
  void execute(const cmd::ClearingPass& clear);
  void execute(const cmd::SubpassBoundary& boundary);
  void execute(const cmd::Draw& draw);
  void execute(const cmd::DrawIndirect& draw);
  void execute(const cmd::DrawByteCount& draw);
  void execute(const cmd::ClearAttachment& clear);
  void execute(const cmd::Dispatch& dispatch);
  void execute(const cmd::DispatchIndirect& dispatch);
  void execute(const cmd::TraceRays& trace);
  void execute(const cmd::Transfer& transfer);
  void execute(const cmd::CopyIndirect& copy);
  void execute(const cmd::StructureCommand& command);
  void execute(const cmd::Barrier& barrier);
  void execute(const cmd::SetEvent& set);
  void execute(const cmd::ResetQueries& reset);
  void execute(const cmd::SetQuery& set);
  void execute(const cmd::WriteTimestamp& write);
  void execute(const cmd::CopyQueryResults& copy);
  void execute(const cmd::ExecuteCommands& commands);
  void execute(const cmd::Label& label);

  raster::Renderer& renderer();
  // Within a pass: ends the batch, so that later tasks see what its draws write.
  void flush();
  // Completes all earlier commands.
  void finish();
  // Runs a small command at once if nothing is in its way, and otherwise adds the task that `makeTask` gives.
  void start(const auto& command, std::chrono::nanoseconds cost, const auto& run, const auto& makeTask);
  // For what the replay itself reads.
  template <typename T>
  T read(const std::byte* bytes);
  void waitForDescriptors(const texture::Bindings& bindings);
  void noteDrawAccesses();
  void sendCounting();
  void runNow(const cmd::Transfer& transfer);
  // The feedback buffers must not change while feedback is active, and are up to date once it is not.
  void setFeedback(bool active);

  Device& device_;
  BoundState bound_;
  // Null unless the process is dumped, traced or poisoned.
  std::unique_ptr<Inspector> inspector_;
  std::optional<TaskLog> taskLog_;
  schedule::Graph graph_;
  // Made when it is first needed.
  std::optional<raster::Renderer> renderer_;
  // Conditional rendering drops draws, dispatches and attachment clears while this is set.
  bool skipping_ = false;
  bool hasDescriptorBuffers_;
  // Whether the next draw may access other memory than the last, and how often this pass has listed a draw's accesses.
  bool accessesChanged_ = true;
  int listings_ = 0;
  SparseWrites sparseWrites_;
  QueryLog queries_;
  DispatchCosts dispatchCosts_;
};

}  // namespace swivel::icd
