#include "tools/lib/client/handle.hpp"

#include <fmt/core.h>

namespace swivel::client {
namespace {

std::string describe(VkResult result) {
  switch (result) {
    case VK_ERROR_OUT_OF_HOST_MEMORY: return "out of host memory";
    case VK_ERROR_OUT_OF_DEVICE_MEMORY: return "out of device memory";
    case VK_ERROR_INITIALIZATION_FAILED: return "initialisation failed";
    case VK_ERROR_DEVICE_LOST: return "the device was lost";
    case VK_ERROR_LAYER_NOT_PRESENT: return "a layer is not installed";
    case VK_ERROR_EXTENSION_NOT_PRESENT: return "an extension is missing";
    case VK_ERROR_FEATURE_NOT_PRESENT: return "a feature is missing";
    case VK_ERROR_INCOMPATIBLE_DRIVER: return "the loader found no usable driver";
    case VK_ERROR_FORMAT_NOT_SUPPORTED: return "the format is not supported";
    default: return fmt::format("VkResult {}", static_cast<int>(result));
  }
}

}  // namespace

VulkanError::VulkanError(VkResult result, const char* action)
    : std::runtime_error(fmt::format("could not {}: {}", action, describe(result))), result_(result) {}

void check(VkResult result, const char* action) {
  if (result < VK_SUCCESS) throw VulkanError(result, action);
}

}  // namespace swivel::client
