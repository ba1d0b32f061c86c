// The labels of VK_EXT_debug_utils and VK_EXT_debug_marker.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace swivel::dump {

// Those of one queue. A label may be opened in one command buffer and closed in a later one.
class Labels {
 public:
  enum class Action : uint8_t { Begin, End, Insert };

  void apply(Action action, bool ofQueue, std::string_view text);
  // The labels of the command or draw that is starting.
  std::vector<std::string> take();
  // The same, for one that leaves the inserted labels to the next.
  std::vector<std::string> peek() const;

 private:
  std::vector<std::string> ofQueue_;
  std::vector<std::string> ofCommandBuffers_;
  // These name only the next command or draw.
  std::vector<std::string> inserted_;
};

}  // namespace swivel::dump
