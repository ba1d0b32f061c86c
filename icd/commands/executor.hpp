// Runs recorded commands, in order, on a queue's thread.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "icd/commands/bound_state.hpp"
#include "raster/renderer.hpp"

namespace swivel::icd {

class Inspector;

// Each command is complete before the next starts, except for the draws of a pass, and images have one memory layout;
// so barriers and layout transitions have little to do. The renderer is told of a change only when a draw follows it.
class Executor {
 public:
  explicit Executor(Device& device);
  ~Executor();

  // The primary command buffers of one submission.
  void run(std::span<const CommandBuffer* const> commandBuffers);

 private:
  void execute(const ChangesBoundState auto& command) { bound_.apply(command); }
  void execute(const cmd::SetFeedback& set);
  void execute(const cmd::SetPredicate& set);
  void execute(const cmd::BeginPass& begin);
  void execute(const cmd::EndPass& end);
  void execute(const cmd::ClearingPass& clear);
  void execute(const cmd::SubpassBoundary& boundary);
  void execute(const cmd::DecodeBlocks& decode);
  void execute(const cmd::Draw& draw);
  void execute(const cmd::DrawIndirect& draw);
  void execute(const cmd::DrawByteCount& draw);
  void execute(const cmd::ClearAttachment& clear);
  void execute(const cmd::Dispatch& dispatch);
  void execute(const cmd::DispatchIndirect& dispatch);
  void execute(const cmd::Transfer& transfer);
  void execute(const cmd::CopyIndirect& copy);
  void execute(const cmd::Barrier& barrier);
  void execute(const cmd::SetEvent& set);
  void execute(const cmd::ResetQueries& reset);
  void execute(const cmd::SetQuery& set);
  void execute(const cmd::WriteTimestamp& write);
  void execute(const cmd::CopyQueryResults& copy);
  void execute(const cmd::ExecuteCommands& commands);
  void execute(const cmd::Label& label);

  raster::Renderer& renderer();
  // Completes all earlier commands. Only draws are ever pending.
  void flush();
  // The feedback buffers must not change while feedback is active, and are up to date once it is not.
  void setFeedback(bool active);

  Device& device_;
  BoundState bound_;
  // Null unless the process is dumped, traced or poisoned.
  std::unique_ptr<Inspector> inspector_;
  // Made when it is first needed.
  std::optional<raster::Renderer> renderer_;
  // Conditional rendering drops draws, dispatches and attachment clears while this is set.
  bool skipping_ = false;
  int activeQueries_ = 0;
  uint64_t computeInvocations_ = 0;
};

}  // namespace swivel::icd
