#pragma once

#include "icd/dispatch.hpp"
#include "icd/message_filter.hpp"
#include "icd/objects/debug_messenger.hpp"

namespace swivel::icd {

class PhysicalDevice : public Object {
 public:
  explicit PhysicalDevice(Instance& instance) : instance_(instance) {}
  Instance& instance() const { return instance_; }

 private:
  Instance& instance_;
};

class Instance : public Object {
 public:
  static constexpr VkSystemAllocationScope kScope = VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE;

  explicit Instance(const VkInstanceCreateInfo& info);

  const ExtensionSet& extensions() const { return extensions_; }
  // The version that the application asked for.
  uint32_t apiVersion() const { return apiVersion_; }
  // Whether the application's engine is known to misuse this optional format, so that it is not told of it.
  bool hides(VkFormat format) const;
  PhysicalDevice& physicalDevice() { return physicalDevice_; }
  DebugListeners& listeners() { return listeners_; }
  MessageFilter& messageFilter() { return messageFilter_; }

 private:
  ExtensionSet extensions_;
  uint32_t apiVersion_;
  bool isZink_;
  PhysicalDevice physicalDevice_{*this};
  DebugListeners listeners_;
  MessageFilter messageFilter_;
};

}  // namespace swivel::icd
