// The loader's side of the layer.
#include "tests/support/fault_layer/layer.hpp"

#include <vulkan/vk_layer.h>

#include <cstdlib>
#include <map>
#include <string>

namespace swivel::faults {
namespace {

VkDevice theDevice;
PFN_vkGetInstanceProcAddr nextForInstance;
PFN_vkGetDeviceProcAddr nextForDevice;
// The first answers: later, the loader leads back to the top of the chain.
std::map<std::string, PFN_vkVoidFunction> instanceCommands;

std::string_view chosenFault() {
  static const char* const kFault = std::getenv("SWIVEL_TEST_FAULT");
  return kFault ? kFault : "";
}

// Takes this layer's link from the loader's chain.
template <typename Info>
auto takeLink(const void* chain, VkStructureType type) {
  auto* info = static_cast<Info*>(const_cast<void*>(chain));
  while (info->sType != type || info->function != VK_LAYER_LINK_INFO) {
    info = static_cast<Info*>(const_cast<void*>(info->pNext));
  }
  const auto* link = info->u.pLayerInfo;
  info->u.pLayerInfo = link->pNext;
  return link;
}

VkResult CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                        VkInstance* instance) {
  nextForInstance = takeLink<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)
                        ->pfnNextGetInstanceProcAddr;
  return reinterpret_cast<PFN_vkCreateInstance>(nextForInstance(nullptr, "vkCreateInstance"))(info, allocator,
                                                                                              instance);
}

VkResult CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* given,
                      const VkAllocationCallbacks* allocator, VkDevice* device) {
  if (has("crash-at-start")) std::abort();
  nextForDevice = takeLink<VkLayerDeviceCreateInfo>(given->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)
                      ->pfnNextGetDeviceProcAddr;
  VkDeviceQueueCreateInfo queue = *given->pQueueCreateInfos;
  queue.queueFamilyIndex = realQueueFamily(queue.queueFamilyIndex);
  VkDeviceCreateInfo info = *given;
  info.pQueueCreateInfos = &queue;
  const VkResult result = NEXT(CreateDevice)(physical, &info, allocator, device);
  theDevice = *device;
  return result;
}

// The loader keeps the extensions in this layer's manifest from a driver that lacks them.
VkResult EnumerateDeviceExtensionProperties(VkPhysicalDevice physical, const char* layer, uint32_t* count,
                                            VkExtensionProperties* out) {
  std::vector<VkExtensionProperties> extensions;
  if (has("old-phone")) {
    extensions = {{"VK_KHR_copy_commands2", 1}, {"VK_KHR_swapchain", 70}};
  } else {
    extensions.resize(1000);
    auto size = uint32_t(extensions.size());
    NEXT(EnumerateDeviceExtensionProperties)(physical, layer, &size, extensions.data());
    extensions.resize(size);
  }
  if (has("old-phone") || has("only-advertised")) {
    extensions.insert(extensions.end(), {{"VK_QCOM_render_pass_transform", 1}, {"VK_QCOM_rotated_copy_commands", 1}});
  }
  if (has("future")) extensions.push_back({"VK_SWIVEL_future", 1});
  return enumerate<VkExtensionProperties>(extensions, count, out);
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance instance, const char* name);
PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* name);

PFN_vkVoidFunction hooked(std::string_view name, PFN_vkVoidFunction next) {
  static const std::vector<Hook> kLists[] = {{HOOK(GetInstanceProcAddr), HOOK(GetDeviceProcAddr), HOOK(CreateDevice),
                                              HOOK(EnumerateDeviceExtensionProperties)},
                                             has("old-phone")                     ? oldPhoneHooks()
                                             : chosenFault().starts_with("draw-") ? drawHooks()
                                                                                  : passHooks(),
                                             has("region-clamp") ? regionClampHooks() : transferHooks()};
  for (const auto& [command, function] : has("future") ? futureHooks() : std::vector<Hook>()) {
    if (name == command) return function;
  }
  for (const std::vector<Hook>& hooks : kLists) {
    for (const auto& [command, function] : hooks) {
      const bool isAlias = function && (name == std::string(command) + "KHR" || name == std::string(command) + "EXT");
      if (next && (name == command || isAlias)) return function;
    }
  }
  return next;
}

PFN_vkVoidFunction GetInstanceProcAddr(VkInstance instance, const char* name) {
  if (name == std::string_view("vkCreateInstance")) return HOOK(CreateInstance).second;
  if (!nextForInstance) return nullptr;
  return hooked(name, instanceCommands.try_emplace(name, nextForInstance(instance, name)).first->second);
}

PFN_vkVoidFunction GetDeviceProcAddr(VkDevice device, const char* name) {
  return hooked(name, nextForDevice(device, name));
}

}  // namespace

bool has(std::string_view fault) { return chosenFault() == fault; }

PFN_vkVoidFunction nextCommand(const char* name) {
  const PFN_vkVoidFunction command = theDevice ? nextForDevice(theDevice, name) : nullptr;
  return command ? command : instanceCommands.at(name);
}

}  // namespace swivel::faults

extern "C" [[gnu::visibility("default")]] VkResult vkNegotiateLoaderLayerInterfaceVersion(
    VkNegotiateLayerInterface* interface) {
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = swivel::faults::GetInstanceProcAddr;
  interface->pfnGetDeviceProcAddr = swivel::faults::GetDeviceProcAddr;
  return VK_SUCCESS;
}
