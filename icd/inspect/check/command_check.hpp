// Tells the checker of the commands that one queue runs.
#pragma once

#include <functional>
#include <optional>

#include "icd/commands/bound_state.hpp"
#include "icd/inspect/check/command_monitor.hpp"
#include "icd/inspect/check/pass_check.hpp"
#include "icd/inspect/check/vertex_reads.hpp"
#include "icd/inspect/labels.hpp"

namespace swivel::icd {

class StructurePlan;

// What a draw accesses is known only once it has run, so within a pass all that follows it waits in a list.
class CommandCheck {
 public:
  // Both are the Inspector's.
  CommandCheck(BoundState& bound, const Labels& labels) : bound_(bound), labels_(labels) {}

  // As the Inspector's.
  void preview(Command command);
  void synchronize(const cmd::Barrier& barrier);
  void synchronize(const cmd::SubpassBoundary& boundary);
  void beginPass(const Position& position, const cmd::BeginPass& begin);
  // The renderer has ended it.
  void endPass();
  // These two come before the renderer's.
  void draw(const Position& position, raster::Renderer& renderer, const cmd::Draw& draw);
  void clear(const Position& position, raster::Renderer& renderer, const cmd::ClearAttachment& clear);
  void dispatch(const Position& position, FunctionRef<void()> run);
  // Its indirect arguments have been read.
  void traceRays(const Position& position, const cmd::TraceRays& trace, CommandMonitor::Shaders shaders,
                 FunctionRef<void()> run);
  void transfer(const Position& position, const cmd::Transfer& transfer, FunctionRef<void()> run);
  // Before the plan runs.
  void structures(const Position& position, const StructurePlan& plan);

 private:
  using Task = std::function<void(ProcessCheck&)>;

  // What needs no call of its own.
  void note(const auto&) {}
  void note(const StateChange&) { isStateKnown_ = false; }
  void note(const cmd::BindPipeline& bind);
  void note(const cmd::BindGraphicsShaders& bind);
  void note(const cmd::BindSet& bind) { boundObjects_.push_back(bind.bytes.data()); }
  void note(const cmd::SetFeedback& set);
  void note(const cmd::SetPredicate& set);
  void note(const cmd::ClearingPass& clear);
  void note(const cmd::Draw& draw) { name_ = draw.name(); }
  void note(const cmd::DrawIndirect& draw);
  void note(const cmd::DrawByteCount& draw);
  void note(const cmd::Dispatch&) { name_ = "vkCmdDispatch"; }
  void note(const cmd::DispatchIndirect& dispatch);
  void note(const cmd::TraceRays& trace);
  void note(const cmd::CopyIndirect& copy);
  void note(const cmd::SetEvent& set);
  void note(const cmd::ResetQueries& reset) { useObject("vkCmdResetQueryPool", reset.pool); }
  void note(const cmd::SetQuery& set) { noteQuery("vkCmdEndQuery", *set.pool, set.query); }
  void note(const cmd::WriteTimestamp& write) { noteQuery("vkCmdWriteTimestamp", *write.pool, write.query); }
  void note(const cmd::CopyQueryResults& copy);
  void note(const cmd::ExecuteCommands& execute) { useObject("vkCmdExecuteCommands", execute.buffer); }

  check::Use useAt(const char* name, Position position) const;
  // For a command that has no number, or does not have it yet.
  check::Use upcomingUse(const char* name, bool isDraw = false) const;
  void inOrder(Task task);
  void runPending();
  void useObject(const char* name, const void* object);
  void noteQuery(const char* name, const QueryPool& pool, uint32_t query);
  // Of what steers a command, before it runs.
  void readControl(check::Use use, check::Scope scope, const check::Footprint& footprint, const char* consumption);
  void writeBytes(check::Use use, check::Scope scope, const check::Footprint& footprint);
  void endFeedback();
  std::shared_ptr<CommandMonitor> monitorFor(const check::Use& use, const CommandMonitor::Shaders& shaders,
                                             texture::Bindings& bindings);
  Accesses learnState();

  BoundState& bound_;
  const Labels& labels_;
  uint64_t submission_ = 0;
  // Of the recorded command that is running.
  check::Sequence operation_ = 0;
  const char* name_ = "";
  // Those that have been bound since the last draw or dispatch.
  std::vector<const void*> boundObjects_;
  // Whether reads of buffers and of images out of range are defined.
  std::optional<std::pair<bool, bool>> robustness_;

  std::optional<PassCheck> pass_;
  bool isDrawing_ = false;
  std::vector<Task> pending_;
  bool isStateKnown_ = false;
  raster::BlendState blend_;
  VertexReads vertexReads_;
  check::Range latestIndices_;
  // The latest draw that had transform feedback on, and where each buffer's writes began.
  std::optional<check::Use> feedbackDraw_;
  std::array<size_t, raster::kMaxFeedbackBuffers> feedbackStarts_{};
};

}  // namespace swivel::icd
