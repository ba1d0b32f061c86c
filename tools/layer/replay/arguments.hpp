// How many draws a command makes, and which of them are empty. For some commands only the device's memory says.
#pragma once

#include <optional>

#include "tools/layer/capture/stream.hpp"
#include "tools/layer/recording/recording.hpp"

namespace swivel::layer {

// Copies of the indirect arguments, counts and predicates that some commands read.
class Arguments {
 public:
  // Records the copies, outside any pass. Says whether there are any.
  bool request(Stream& stream, std::span<const Command> commands);
  // Between the stream's submit() and its release().
  void receive();

  // Empty if it was not copied.
  std::optional<uint32_t> word(VkBuffer buffer, VkDeviceSize start, VkDeviceSize offset = 0) const;

 private:
  struct Copy {
    VkDeviceSize size = 0;
    const std::byte* staged = nullptr;
    std::vector<std::byte> bytes;
  };
  void want(const Command& command);
  void want(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size);

  std::map<std::pair<VkBuffer, VkDeviceSize>, Copy> copies_;
};

struct Draws {
  // In the dump.
  const char* name;
  std::vector<bool> areEmpty;
  // False if the arguments were not copied, and so each draw that there may be counts.
  bool isExact = true;
  // Records one of several on its own.
  std::function<void(const DeviceTable&, VkCommandBuffer, uint32_t)> recordOne;
};

// Each is empty for any other kind of command.
std::optional<Draws> drawsOf(const Command& command, const Arguments& arguments);
std::optional<bool> isEmptyDispatch(const Command& command, const Arguments& arguments);

}  // namespace swivel::layer
