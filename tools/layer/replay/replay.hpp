// Runs a submission's commands again in the layer's own command buffers, one numbered command at a time, and dumps
// each.
#pragma once

#include "base/position.hpp"
#include "dump/labels.hpp"
#include "dump/process_dump.hpp"
#include "tools/layer/capture/readback.hpp"
#include "tools/layer/replay/arguments.hpp"
#include "tools/layer/replay/bindings.hpp"
#include "tools/layer/replay/dispatches.hpp"
#include "tools/layer/replay/draws.hpp"
#include "tools/layer/replay/pass_instance.hpp"
#include "tools/layer/replay/state_log.hpp"

namespace swivel::layer {

class Replay {
 public:
  Replay(Stream& stream, dump::Labels& labels);

  // Returns once the device has finished them. Throws Failure.
  void run(std::span<const std::shared_ptr<const Recording>> recordings);

 private:
  // A chosen draw that is yet to be captured.
  struct Draw {
    dump::Entry entry;
    ShaderWrites writes;
    bool hasOutputs;
  };
  // A subpass that is dumped.
  struct Subpass {
    uint32_t index;
    dump::Entry entry;
    ShaderWrites writes;
    std::vector<Draw> draws;
  };
  // What a pass has recorded so far. One that cannot be resumed is restarted, and records it all again.
  struct PassLog {
    StateLog stateBefore;
    std::vector<Step> steps;
  };
  // Each with its index in its command.
  using ChosenDraws = std::vector<std::pair<uint32_t, Position>>;

  void run(const Command& command);
  bool runLabel(const Command& command);
  bool runPassCommand(const Command& command);
  void runUnnumbered(const Command& command);
  // A command outside any pass. `describe` is called only if it is dumped.
  void runNumbered(const Command& command, const char* name, FunctionRef<Targets(dump::Entry&)> describe);
  void runTransfer(const Command& command);
  void runDispatch(const Command& command, const Dispatch& dispatch);

  // replay_draws.cpp
  void runDraws(const Command& command);
  ChosenDraws countDraws(const Draws& draws);
  const char* obstacleToLeaving() const;
  bool endsSubpass(const Draws& draws, uint32_t index) const;
  void addDraw(const Position& position, const char* name, const char* obstacle);
  void leaveAfterDraw(const Position& position);
  void enterAfterDraw();
  // Pauses or resumes active transform feedback, with the layer's own counters.
  void switchFeedback(bool isOn);

  void beginPass(std::unique_ptr<PassInstance> pass);
  void beginRendering(const VkRenderingInfo& info);
  void beginSubpass();
  void nextSubpass(const Command& command);
  void endPass(const Command& command);
  // Once the pass has been left. The current subpass's own entry waits, unless it is over.
  void captureSubpasses(bool isCurrentOver);
  // The commands after this one, up to the end of the pass or to the first that `stops`.
  std::span<const Command> restOfPass(FunctionRef<bool(Id)> stops) const;

  // The command buffer, with the application's state.
  VkCommandBuffer commands();
  void emit(Step step);
  // Under the application's condition, if there is one.
  void emitConditional(Step step);
  bool isSkipped() const;
  void fetchArguments(std::span<const Command> commands, bool withDescriptors);
  // Whether the dump has one of the next `count` commands.
  static bool dumpsAnyOfNext(uint32_t count);
  void capture(dump::Entry entry, const Targets& first, const Targets& second = {});
  void start(dump::Running running);
  // Runs what is recorded, and writes its entries. It must wait while a query is active.
  void flush();

  Stream& stream_;
  const DeviceTable& vk_;
  dump::Labels& labels_;
  // From the current command to the end of the submission.
  std::span<const Command> rest_;

  StateLog state_;
  // The state that lasts only as long as a dynamic rendering instance.
  StateLog passState_;
  bool isStateLost_ = false;
  Bindings bindings_;
  std::optional<Command> condition_;
  Arguments arguments_;
  int activeQueries_ = 0;
  int queriesBeforePass_ = 0;

  std::unique_ptr<PassInstance> pass_;
  Position passPosition_;
  std::string passName_;
  bool isSuspending_ = false;
  // Empty unless the pass has chosen draws, and has done nothing that it must not do twice.
  std::optional<PassLog> passLog_;
  std::shared_ptr<const OwnBuffer> feedbackCounters_;
  // Those that are yet to be captured. The last is the current one, if that is dumped.
  std::vector<Subpass> subpasses_;
  std::deque<Readback> readbacks_;
  // The first command that has been recorded since the last flush.
  std::optional<dump::Running> running_;
};

}  // namespace swivel::layer
