// VK_EXT_debug_utils and VK_EXT_debug_report.
#pragma once

#include <mutex>

#include "icd/object.hpp"

namespace swivel::icd {

class DebugListeners {
 public:
  void add(const DebugUtilsMessenger* messenger);
  void add(const DebugReportCallback* callback);
  void remove(const DebugUtilsMessenger* messenger);
  void remove(const DebugReportCallback* callback);

  void reportError(const char* vuid, const char* message);

 private:
  std::mutex mutex_;
  std::vector<const DebugUtilsMessenger*> messengers_;
  std::vector<const DebugReportCallback*> callbacks_;
};

}  // namespace swivel::icd
