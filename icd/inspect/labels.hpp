// The labels of VK_EXT_debug_utils.
#pragma once

#include <string>
#include <vector>

namespace swivel::icd {

// Those of one queue. A label may be opened in one command buffer and closed in a later one.
class Labels {
 public:
  enum class Scope : bool { Queue, CommandBuffer };

  void open(Scope scope, const std::string& label) { openIn(scope).push_back(label); }
  void close(Scope scope) {
    if (!openIn(scope).empty()) openIn(scope).pop_back();
  }
  // An inserted label names the next command or draw.
  void insert(const std::string& label) { inserted_.push_back(label); }
  // The labels of the command or draw that is starting.
  std::vector<std::string> take();

 private:
  std::vector<std::string>& openIn(Scope scope) { return scope == Scope::Queue ? ofQueue_ : ofCommandBuffers_; }

  std::vector<std::string> ofQueue_;
  std::vector<std::string> ofCommandBuffers_;
  std::vector<std::string> inserted_;
};

}  // namespace swivel::icd
