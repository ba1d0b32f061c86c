// Which extensions and features a device is opened with.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>
#include <vector>

namespace swivel::client {

// Every feature structure is this, cut short.
struct AnyFeatures {
  VkStructureType sType;
  void* pNext;
  VkBool32 flags[64];
};

// Those that come with their features too, but only if they are required or wanted.
std::vector<const char*> newerExtensions();

// The `required` extensions, and those that are offered of `wanted` and of the ones that the scenes use.
std::vector<std::string> chooseExtensions(VkPhysicalDevice physical, const std::vector<const char*>& required,
                                          const std::vector<const char*>& wanted);

// All that is offered by the core and by the scenes' `extensions`, as a chain that starts at VkPhysicalDeviceFeatures2.
// It leaves out the structures that are in the chain `own`, and ends with that.
std::vector<AnyFeatures> offeredFeatures(VkPhysicalDevice physical, const std::vector<std::string>& extensions,
                                         void* own, bool robust);

}  // namespace swivel::client
