#pragma once

#include <memory>
#include <string>
#include <vector>

#include "tools/lib/client/handle.hpp"

namespace swivel::client {

struct InstanceOptions {
  // The one driver to load. Empty leaves the choice to the loader.
  std::string manifest;
  std::vector<const char*> extensions;
  std::vector<const char*> layers;
  // More extensions to enable where they are offered.
  std::vector<const char*> wanted;
  // A physical device's number, from 0, or a part of its name in any letter case. Empty means the first.
  std::string device;
};

// A warning or an error that reached the debug messenger.
struct Message {
  std::string id;
  std::string text;
};

// An instance and one of its physical devices. Several may be open at once, on different drivers.
class Instance {
 public:
  explicit Instance(const InstanceOptions& options);
  ~Instance();

  operator VkInstance() const { return handle_; }
  VkPhysicalDevice physical() const { return physical_; }

  // What drivers and layers have said since the last call.
  std::vector<Message> takeMessages();

 private:
  struct Log;
  void listen();

  std::unique_ptr<Log> log_;
  Owned<VkInstance, std::nullptr_t> handle_;
  Owned<VkDebugUtilsMessengerEXT, VkInstance> messenger_;
  VkPhysicalDevice physical_ = VK_NULL_HANDLE;
};

}  // namespace swivel::client
