// VK_EXT_debug_utils and VK_EXT_debug_report.
#pragma once

#include <mutex>

#include "icd/object.hpp"

namespace swivel::icd {

// The callbacks that receive the driver's error messages.
class DebugListeners {
 public:
  // One of the two callbacks is set.
  struct Listener {
    const Object* owner;
    PFN_vkDebugUtilsMessengerCallbackEXT messenger = nullptr;
    PFN_vkDebugReportCallbackEXT report = nullptr;
    void* userData;
  };

  void add(const Listener& listener);
  void remove(const Object* owner);
  void reportError(const char* vuid, const char* message);

 private:
  std::mutex mutex_;
  std::vector<Listener> listeners_;
};

}  // namespace swivel::icd
