// The tables that are generated from vk.xml and icd/extensions.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <span>
#include <string_view>
#include <vector>

namespace swivel::icd {

// A name has one row for each combination of extensions that enables it.
struct EntryPoint {
  enum class Level : uint8_t { Global, Instance, PhysicalDevice, Device };

  const char* name;
  PFN_vkVoidFunction function;
  Level level;
  // The core version that it needs.
  uint32_t version;
  // The extensions that must all be enabled. Unused entries are null.
  std::array<const char*, 3> extensions;
};

// Sorted by name.
std::span<const EntryPoint> entryPoints();
std::span<const VkExtensionProperties> instanceExtensions();
std::span<const VkExtensionProperties> deviceExtensions();

// The extensions that an instance or a device has enabled.
class ExtensionSet {
 public:
  // Fails with VK_ERROR_EXTENSION_NOT_PRESENT if one is not offered.
  ExtensionSet(std::span<const char* const> wanted, std::span<const VkExtensionProperties> offered);
  bool contains(std::string_view name) const;

 private:
  std::vector<std::string_view> names_;
};

}  // namespace swivel::icd
