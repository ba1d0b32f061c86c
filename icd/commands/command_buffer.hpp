#pragma once

#include "icd/commands/arena.hpp"
#include "icd/commands/commands.hpp"
#include "icd/object.hpp"

namespace swivel::icd {

struct RecordingState;

// Each level takes some of the queue's stack.
inline constexpr uint32_t kMaxNestingLevel = 1024;

// A list of commands in an arena. Entry points check and translate their arguments as they record; a queue replays.
class CommandBuffer : public Object {
 public:
  CommandBuffer(Device& device, VkCommandBufferLevel level) : device_(device), level_(level) {}
  ~CommandBuffer() { reset(false); }

  Device& device() const { return device_; }
  bool isSecondary() const { return level_ == VK_COMMAND_BUFFER_LEVEL_SECONDARY; }

  // T is one of the types that a Command points to.
  template <typename T>
  void record(const T& command) {
    static_assert(std::is_trivially_copyable_v<T>);
    struct Recorded {
      Link link;
      T command;
    };
    Recorded& recorded = arena_.make<Recorded>(Link{}, command);
    recorded.link.command = &recorded.command;
    *end_ = &recorded.link;
    end_ = &recorded.link.next;
  }
  // Calls `visit` with a reference to each command, as its own type.
  template <typename Visitor>
  void forEach(const Visitor& visit) const {
    for (const Link* link = first_; link; link = link->next) {
      // The commands follow each other in memory, and another core has written them.
      __builtin_prefetch(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(link) + 1024));
      std::visit([&](const auto* command) { visit(*command); }, link->command);
    }
  }
  // The same, until `holds` gives false. Says whether it never did.
  template <typename Predicate>
  bool allOf(const Predicate& holds) const {
    const Link* link = first_;
    while (link && std::visit([&](const auto* command) { return holds(*command); }, link->command)) link = link->next;
    return !link;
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

  // The name of the latest command, for messages. Its trampoline sets it.
  const char* entryPoint = "";

 private:
  struct Link {
    Command command;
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
