// Runs a submission's commands again in the layer's own command buffers, one numbered command at a time, and dumps
// each.
#pragma once

#include "base/position.hpp"
#include "dump/labels.hpp"
#include "dump/process_dump.hpp"
#include "tools/layer/capture/readback.hpp"
#include "tools/layer/replay/arguments.hpp"
#include "tools/layer/replay/bindings.hpp"
#include "tools/layer/replay/pass_instance.hpp"
#include "tools/layer/replay/state_log.hpp"

namespace swivel::layer {

class Replay {
 public:
  Replay(Stream& stream, dump::Labels& labels);

  // Returns once the device has finished them. Throws Failure.
  void run(std::span<const std::shared_ptr<const Recording>> recordings);

 private:
  // A subpass that is dumped.
  struct Subpass {
    uint32_t index;
    dump::Entry entry;
    ShaderWrites writes;
  };

  void run(const Command& command);
  bool runLabel(const Command& command);
  bool runPassCommand(const Command& command);
  void runUnnumbered(const Command& command);
  // A command outside any pass. `describe` is called only if it is dumped.
  void runNumbered(const Command& command, const char* name, FunctionRef<Targets(dump::Entry&)> describe);
  void runDispatch(const Command& command);
  void runDraws(const Command& command, const Draws& draws);
  void dumpDraw(const Position& position, const char* name, const char* obstacle);

  void beginPass(std::unique_ptr<PassInstance> pass);
  void beginRendering(const VkRenderingInfo& info);
  void beginSubpass();
  void nextSubpass(const Command& command);
  void endPass(const Command& command);
  void captureSubpasses();
  std::span<const Command> restOfPass() const;

  // The command buffer, with the application's state.
  VkCommandBuffer commands();
  // Under the application's condition, if there is one.
  void recordConditional(FunctionRef<void(VkCommandBuffer)> record);
  bool isSkipped() const;
  void fetchArguments(std::span<const Command> commands);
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
  // Those that are yet to be captured. The last is the current one, if that is dumped.
  std::vector<Subpass> subpasses_;
  std::deque<Readback> readbacks_;
  // The first command that has been recorded since the last flush.
  std::optional<dump::Running> running_;
};

}  // namespace swivel::layer
