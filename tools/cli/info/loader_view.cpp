#include "tools/cli/info/loader_view.hpp"

#include <fmt/core.h>
#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <stdexcept>

#include "tools/lib/late_loader/late_loader.hpp"

namespace swivel::info {
namespace {

std::string loaderVersion() {
  uint32_t version = 0;
  vkEnumerateInstanceVersion(&version);
  return fmt::format("{}.{}.{}", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
                     VK_API_VERSION_PATCH(version));
}

VkBool32 noteError(VkDebugUtilsMessageSeverityFlagBitsEXT, VkDebugUtilsMessageTypeFlagsEXT,
                   const VkDebugUtilsMessengerCallbackDataEXT* data, void* errors) {
  static_cast<std::vector<std::string>*>(errors)->emplace_back(data->pMessage);
  return VK_FALSE;
}

// Null if no driver makes one. client::Instance would insist on a device, and listen too late.
VkInstance createInstance(std::vector<std::string>& errors) {
  const VkDebugUtilsMessengerCreateInfoEXT messenger{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
                                                     .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                     .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
                                                     .pfnUserCallback = noteError,
                                                     .pUserData = &errors};
  const char* extension = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pNext = &messenger,
                                  .enabledExtensionCount = 1,
                                  .ppEnabledExtensionNames = &extension};
  VkInstance instance = VK_NULL_HANDLE;
  return vkCreateInstance(&info, nullptr, &instance) == VK_SUCCESS ? instance : VK_NULL_HANDLE;
}

std::vector<std::string> deviceNames(VkInstance instance) {
  uint32_t count = 0;
  if (vkEnumeratePhysicalDevices(instance, &count, nullptr) != VK_SUCCESS) return {};
  std::vector<VkPhysicalDevice> devices(count);
  if (vkEnumeratePhysicalDevices(instance, &count, devices.data()) < 0) return {};
  std::vector<std::string> names;
  for (uint32_t index = 0; index < count; ++index) {
    VkPhysicalDeviceProperties properties{};
    vkGetPhysicalDeviceProperties(devices[index], &properties);
    names.emplace_back(properties.deviceName);
  }
  return names;
}

}  // namespace

LoaderView askLoader() {
  try {
    LoaderView view{.path = late_loader::path(), .version = loaderVersion()};
    if (VkInstance instance = createInstance(view.errors)) {
      view.devices = deviceNames(instance);
      vkDestroyInstance(instance, nullptr);
    }
    view.seesSwivel = std::ranges::count(view.devices, "Swivel") > 0;
    return view;
  } catch (const std::runtime_error& error) {
    return {.problem = error.what()};
  }
}

}  // namespace swivel::info
