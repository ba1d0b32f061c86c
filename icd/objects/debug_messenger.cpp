#include "icd/objects/debug_messenger.hpp"

#include "icd/objects/instance.hpp"

namespace swivel::icd {

void DebugListeners::add(const Listener& listener) {
  const std::lock_guard lock(mutex_);
  listeners_.push_back(listener);
}

void DebugListeners::remove(const Object* owner) {
  const std::lock_guard lock(mutex_);
  std::erase_if(listeners_, [&](const Listener& listener) { return listener.owner == owner; });
}

void DebugListeners::reportError(const char* vuid, const char* message) {
  const VkDebugUtilsMessengerCallbackDataEXT data{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT, .pMessageIdName = vuid, .pMessage = message};
  const std::lock_guard lock(mutex_);
  for (const Listener& listener : listeners_) {
    if (listener.messenger) {
      listener.messenger(VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT, VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
                         &data, listener.userData);
    } else {
      listener.report(VK_DEBUG_REPORT_ERROR_BIT_EXT, VK_DEBUG_REPORT_OBJECT_TYPE_UNKNOWN_EXT, 0, 0, 0, "Swivel",
                      message, listener.userData);
    }
  }
}

class DebugUtilsMessenger : public Object {
 public:
  DebugUtilsMessenger(DebugListeners& listeners, const VkDebugUtilsMessengerCreateInfoEXT& info) {
    if ((info.messageSeverity & VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT) &&
        (info.messageType & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT)) {
      listeners.add({.owner = this, .messenger = info.pfnUserCallback, .userData = info.pUserData});
    }
  }
};

class DebugReportCallback : public Object {
 public:
  DebugReportCallback(DebugListeners& listeners, const VkDebugReportCallbackCreateInfoEXT& info) {
    if (info.flags & VK_DEBUG_REPORT_ERROR_BIT_EXT) {
      listeners.add({.owner = this, .report = info.pfnCallback, .userData = info.pUserData});
    }
  }
};

VkResult CreateDebugUtilsMessengerEXT(Instance& instance, const VkDebugUtilsMessengerCreateInfoEXT& info,
                                      const VkAllocationCallbacks* allocator, VkDebugUtilsMessengerEXT& messenger) {
  return create(instance, allocator, messenger, instance.listeners(), info);
}

void DestroyDebugUtilsMessengerEXT(Instance& instance, DebugUtilsMessenger* messenger, const VkAllocationCallbacks*) {
  instance.listeners().remove(messenger);
  destroy(messenger);
}

VkResult CreateDebugReportCallbackEXT(Instance& instance, const VkDebugReportCallbackCreateInfoEXT& info,
                                      const VkAllocationCallbacks* allocator, VkDebugReportCallbackEXT& callback) {
  return create(instance, allocator, callback, instance.listeners(), info);
}

void DestroyDebugReportCallbackEXT(Instance& instance, DebugReportCallback* callback, const VkAllocationCallbacks*) {
  instance.listeners().remove(callback);
  destroy(callback);
}

// The loader delivers the application's own messages, so doing it here would deliver them twice.
void SubmitDebugUtilsMessageEXT(Instance&, VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                                const VkDebugUtilsMessengerCallbackDataEXT&) {}
void DebugReportMessageEXT(Instance&, VkDebugReportFlagsEXT, VkDebugReportObjectTypeEXT, uint64_t, size_t, int32_t,
                           const char*, const char*) {}

// Tags are for layers and capture tools.
VkResult SetDebugUtilsObjectTagEXT(Device&, const VkDebugUtilsObjectTagInfoEXT&) { return VK_SUCCESS; }
VkResult DebugMarkerSetObjectTagEXT(Device&, const VkDebugMarkerObjectTagInfoEXT&) { return VK_SUCCESS; }

}  // namespace swivel::icd
