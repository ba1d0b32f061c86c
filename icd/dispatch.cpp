// How the loader and applications find entry points.
#include "icd/dispatch.hpp"

#include <algorithm>

#include "icd/failure.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/instance.hpp"

namespace swivel::icd {
namespace {

using Level = EntryPoint::Level;

PFN_vkVoidFunction findEntryPoint(std::string_view name, FunctionRef<bool(const EntryPoint&)> available) {
  const std::span<const EntryPoint> table = entryPoints();
  auto row = std::lower_bound(table.begin(), table.end(), name,
                              [](const EntryPoint& entry, std::string_view wanted) { return entry.name < wanted; });
  for (; row != table.end() && row->name == name; ++row) {
    if (available(*row)) return row->function;
  }
  return nullptr;
}

const VkExtensionProperties* findExtension(std::span<const VkExtensionProperties> list, std::string_view name) {
  const auto found =
      std::find_if(list.begin(), list.end(), [&](const auto& each) { return each.extensionName == name; });
  return found == list.end() ? nullptr : &*found;
}

bool hasExtensions(const EntryPoint& entry, FunctionRef<bool(const char*)> enabled) {
  return std::all_of(entry.extensions.begin(), entry.extensions.end(),
                     [&](const char* name) { return !name || enabled(name); });
}

// An instance cannot know which extensions its devices will enable, so it offers them all.
bool offers(const Instance& instance, const EntryPoint& entry) {
  return hasExtensions(entry, [&](const char* name) {
    return instance.extensions().contains(name) || findExtension(deviceExtensions(), name);
  });
}

}  // namespace

ExtensionSet::ExtensionSet(std::span<const char* const> wanted, std::span<const VkExtensionProperties> offered) {
  for (const char* name : wanted) {
    const VkExtensionProperties* extension = findExtension(offered, name);
    if (!extension) throw Failure{VK_ERROR_EXTENSION_NOT_PRESENT};
    names_.emplace_back(extension->extensionName);
  }
}

bool ExtensionSet::contains(std::string_view name) const {
  return std::find(names_.begin(), names_.end(), name) != names_.end();
}

PFN_vkVoidFunction GetInstanceProcAddr(Instance* instance, const char* name) {
  return findEntryPoint(name, [&](const EntryPoint& entry) {
    if (entry.name == std::string_view("vkGetInstanceProcAddr")) return true;
    return entry.level == Level::Global ? !instance : instance && offers(*instance, entry);
  });
}

PFN_vkVoidFunction GetDeviceProcAddr(Device& device, const char* name) {
  const Instance& instance = device.instance();
  const auto enabled = [&](const char* extension) {
    return device.extensions().contains(extension) || instance.extensions().contains(extension);
  };
  // Only maintenance5 hides the core commands of later versions. Older applications rely on finding them.
  const uint32_t version = device.hasFeature("maintenance5") ? instance.apiVersion() : UINT32_MAX;
  return findEntryPoint(name, [&](const EntryPoint& entry) {
    return entry.level == Level::Device && entry.version <= version && hasExtensions(entry, enabled);
  });
}

}  // namespace swivel::icd

#pragma GCC visibility push(default)
extern "C" {

VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  // Since version 3 the driver makes its own surfaces.
  if (*version < 3) return VK_ERROR_INCOMPATIBLE_DRIVER;
  *version = std::min(*version, 7U);
  return VK_SUCCESS;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* name) {
  using namespace swivel::icd;
  return findEntryPoint(name, [&](const EntryPoint& entry) {
    return entry.level == Level::PhysicalDevice && offers(*objectOf(instance), entry);
  });
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  // Version 7: with VK_LUNARG_direct_driver_loading, the loader is given this function and no library to search.
  if (name == std::string_view("vk_icdNegotiateLoaderICDInterfaceVersion")) {
    return reinterpret_cast<PFN_vkVoidFunction>(vk_icdNegotiateLoaderICDInterfaceVersion);
  }
  if (name == std::string_view("vk_icdGetPhysicalDeviceProcAddr")) {
    return reinterpret_cast<PFN_vkVoidFunction>(vk_icdGetPhysicalDeviceProcAddr);
  }
  return swivel::icd::GetInstanceProcAddr(swivel::icd::objectOf(instance), name);
}
}
#pragma GCC visibility pop
