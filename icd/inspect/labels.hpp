// The labels of VK_EXT_debug_utils.
#pragma once

#include <string>
#include <vector>

#include "icd/commands/commands.hpp"

namespace swivel::icd {

// Those of one queue. A label may be opened in one command buffer and closed in a later one.
class Labels {
 public:
  void apply(const cmd::Label& label);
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

}  // namespace swivel::icd
