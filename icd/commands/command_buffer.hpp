#pragma once

#include "icd/commands/arena.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

class Executor;
struct RecordingState;

// A list of commands in an arena. Entry points check and translate their arguments as they record; a queue replays.
class CommandBuffer : public Object {
 public:
  CommandBuffer(Device& device, VkCommandBufferLevel level) : device_(device), level_(level) {}

  Device& device() const { return device_; }
  bool isSecondary() const { return level_ == VK_COMMAND_BUFFER_LEVEL_SECONDARY; }

  // `command` is called as a constant, with the queue's Executor or with no argument, each time the buffer runs.
  template <typename Command>
  void record(Command command) {
    struct Recorded : Link {
      Command command;
    };
    const auto run = [](const Link& link, [[maybe_unused]] Executor& executor) {
      const Command& recorded = static_cast<const Recorded&>(link).command;
      if constexpr (std::is_invocable_v<const Command&, Executor&>) {
        recorded(executor);
      } else {
        recorded();
      }
    };
    Link& link = arena_.make<Recorded>(Link{run}, std::move(command));
    *end_ = &link;
    end_ = &link.next;
  }

  // A copy that lasts as long as the recorded commands.
  template <typename T>
  std::span<T> keep(std::span<const T> values) {
    return arena_.copy(values);
  }
  Arena& arena() { return arena_; }
  // What later commands need to know about earlier ones.
  RecordingState& state();
  // Null if no command needed it.
  const RecordingState* finalState() const { return state_; }

  // The first failure is what vkEndCommandBuffer returns.
  void fail(VkResult result) {
    if (result_ == VK_SUCCESS) result_ = result;
  }
  VkResult result() const { return result_; }
  void reset(bool releaseMemory);
  void replay(Executor& executor) const;

  // The name of the latest command, for messages. Its trampoline sets it.
  const char* entryPoint = "";

 private:
  struct Link {
    void (*run)(const Link&, Executor&);
    Link* next = nullptr;
  };

  Device& device_;
  VkCommandBufferLevel level_;
  Arena arena_;
  Link* first_ = nullptr;
  Link** end_ = &first_;
  RecordingState* state_ = nullptr;
  VkResult result_ = VK_SUCCESS;
};

}  // namespace swivel::icd
