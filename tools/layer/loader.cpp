// The interface to the Vulkan loader: instances, devices, and finding functions.
#include <fmt/core.h>

#include <algorithm>

#include "base/status.hpp"
#include "dump/process_dump.hpp"
#include "tools/layer/device.hpp"

namespace swivel::layer {
namespace {

// Never destroyed: an application may use Vulkan in its own destructors.
HandleMap<const void*, Instance>& instances = *new HandleMap<const void*, Instance>;
HandleMap<const void*, Device>& devices = *new HandleMap<const void*, Device>;

// An object starts with the loader's table, which it shares with its parent.
const void* keyOf(const void* dispatchable) { return *static_cast<const void* const*>(dispatchable); }

template <typename Link>
Link& loaderLink(const void* chain, VkStructureType type, VkLayerFunction function) {
  const auto* link = client::findChained<Link>(chain, type);
  while (link->function != function) link = client::findChained<Link>(link->pNext, type);
  return const_cast<Link&>(*link);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateInstance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* allocator,
                                              VkInstance* handle) {
  auto& link = loaderLink<VkLayerInstanceCreateInfo>(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO,
                                                     VK_LAYER_LINK_INFO);
  const PFN_vkGetInstanceProcAddr next = link.u.pLayerInfo->pfnNextGetInstanceProcAddr;
  link.u.pLayerInfo = link.u.pLayerInfo->pNext;
  const VkResult result =
      reinterpret_cast<PFN_vkCreateInstance>(next(nullptr, "vkCreateInstance"))(info, allocator, handle);
  if (result != VK_SUCCESS) return result;
  const auto instance = std::make_shared<Instance>(Instance{*handle, next});
  const auto load = [&]<typename Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(next(*handle, name));
  };
  load(instance->DestroyInstance, "vkDestroyInstance");
  load(instance->GetProperties, "vkGetPhysicalDeviceProperties");
  const bool hasCore = info->pApplicationInfo && info->pApplicationInfo->apiVersion >= VK_API_VERSION_1_1;
  load(instance->GetProperties2, hasCore ? "vkGetPhysicalDeviceProperties2" : "vkGetPhysicalDeviceProperties2KHR");
  load(instance->GetMemoryProperties, "vkGetPhysicalDeviceMemoryProperties");
  load(instance->GetQueueFamilyProperties, "vkGetPhysicalDeviceQueueFamilyProperties");
  load(instance->GetImageFormatProperties, "vkGetPhysicalDeviceImageFormatProperties");
  load(instance->GetSurfaceCapabilities, "vkGetPhysicalDeviceSurfaceCapabilitiesKHR");
  instances.add(keyOf(*handle), instance);
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroyInstance(VkInstance handle, const VkAllocationCallbacks* allocator) {
  if (handle) instances.remove(keyOf(handle))->DestroyInstance(handle, allocator);
}

std::vector<VkImageLayout> hostSourceLayoutsOf(const Device& device) {
  auto copies = blank<VkPhysicalDeviceHostImageCopyProperties>();
  device.query(&copies);
  std::vector<VkImageLayout> layouts(copies.copySrcLayoutCount);
  copies.pCopySrcLayouts = layouts.data();
  device.query(&copies);
  return layouts;
}

void describe(Device& device, const VkDeviceCreateInfo& info) {
  const Instance& instance = *device.instance;
  instance.GetProperties(device.physical, &device.properties);
  instance.GetMemoryProperties(device.physical, &device.memoryProperties);
  uint32_t count = 0;
  instance.GetQueueFamilyProperties(device.physical, &count, nullptr);
  device.queueFamilies.resize(count);
  instance.GetQueueFamilyProperties(device.physical, &count, device.queueFamilies.data());

  const auto* vulkan12 = chained<VkPhysicalDeviceVulkan12Features>(info);
  const auto* separate = chained<VkPhysicalDeviceSeparateDepthStencilLayoutsFeatures>(info);
  const auto* maintenance9 = chained<VkPhysicalDeviceMaintenance9FeaturesKHR>(info);
  device.separatesDepthAndStencil =
      (vulkan12 && vulkan12->separateDepthStencilLayouts) || (separate && separate->separateDepthStencilLayouts);
  device.transitionsSlices = maintenance9 && maintenance9->maintenance9;
  const auto* vulkan14 = chained<VkPhysicalDeviceVulkan14Features>(info);
  const auto* hostCopy = chained<VkPhysicalDeviceHostImageCopyFeatures>(info);
  if ((vulkan14 && vulkan14->hostImageCopy) || (hostCopy && hostCopy->hostImageCopy))
    device.hostSourceLayouts = hostSourceLayoutsOf(device);
  const auto* features2 = chained<VkPhysicalDeviceFeatures2>(info);
  const VkPhysicalDeviceFeatures* features = features2 ? &features2->features : info.pEnabledFeatures;
  device.isRobust = features && features->robustBufferAccess;
  const std::span extensions(info.ppEnabledExtensionNames, info.enabledExtensionCount);
  device.hasSampleLocations = std::ranges::any_of(
      extensions, [](std::string_view name) { return name == VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME; });
  device.hasUnknownExtension = !std::ranges::all_of(extensions, isKnownExtension);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateDevice(VkPhysicalDevice physical, const VkDeviceCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkDevice* handle) {
  constexpr VkStructureType kType = VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO;
  auto& link = loaderLink<VkLayerDeviceCreateInfo>(info->pNext, kType, VK_LAYER_LINK_INFO);
  const VkLayerDeviceLink next = *link.u.pLayerInfo;
  link.u.pLayerInfo = next.pNext;
  const auto device = std::make_shared<Device>();
  device->instance = instances.find(keyOf(physical));
  const auto findInInstance = [&](const char* name) {
    return next.pfnNextGetInstanceProcAddr(device->instance->handle, name);
  };
  const VkResult result =
      reinterpret_cast<PFN_vkCreateDevice>(findInInstance("vkCreateDevice"))(physical, info, allocator, handle);
  if (result != VK_SUCCESS) return result;

  device->physical = physical;
  device->handle = *handle;
  device->getProcAddr = next.pfnNextGetDeviceProcAddr;
  device->setLoaderData =
      loaderLink<VkLayerDeviceCreateInfo>(info->pNext, kType, VK_LOADER_DATA_CALLBACK).u.pfnSetDeviceLoaderData;
  device->vk.load([&](const char* name) {
    const PFN_vkVoidFunction found = device->getProcAddr(*handle, name);
    // These belong to an instance extension.
    return !found && std::string_view(name).find("DebugUtils") != std::string_view::npos ? findInInstance(name) : found;
  });
  describe(*device, *info);
  devices.add(keyOf(*handle), device);
  appendStatus(kDeviceStatus);
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroyDevice(VkDevice handle, const VkAllocationCallbacks* allocator) {
  if (!handle) return;
  // Removing the last reference destroys the layer's own objects.
  const PFN_vkDestroyDevice destroy = devices.remove(keyOf(handle))->vk.DestroyDevice;
  dump::finishDump();
  destroy(handle, allocator);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL GetDeviceProcAddr(VkDevice handle, const char* name);
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL GetInstanceProcAddr(VkInstance handle, const char* name);

PFN_vkVoidFunction findIn(Hooks hooks, std::string_view name) {
  const auto found = std::ranges::find_if(hooks, [&](const Hook& hook) { return name == hook.name; });
  return found == hooks.end() ? nullptr : found->function;
}

PFN_vkVoidFunction findDeviceHook(std::string_view given) {
  static const Hook kOwn[] = {SWIVEL_HOOK(GetDeviceProcAddr), SWIVEL_HOOK(DestroyDevice)};
  const std::string_view name = promotedName(given);
  for (const Hooks hooks :
       {Hooks(kOwn), resourceHooks(), descriptorHooks(), descriptorBufferHooks(), shaderHooks(), renderPassHooks(),
        commandBufferHooks(), queueHooks(), presentHooks(), hostCopyHooks(), commandHooks()}) {
    if (const PFN_vkVoidFunction found = findIn(hooks, name)) return found;
  }
  return nullptr;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL GetDeviceProcAddr(VkDevice handle, const char* name) {
  const Device& device = deviceOf(handle);
  const PFN_vkVoidFunction next = device.getProcAddr(handle, name);
  if (!next) return nullptr;
  if (const PFN_vkVoidFunction hook = findDeviceHook(name)) return hook;
  // A replay would leave it out, so from here on the application's own command buffers run.
  if (device.hasUnknownExtension && std::string_view(name).starts_with("vkCmd") && dump::isDumping()) {
    dump::stopDump(fmt::format("the layer does not know {}", name));
  }
  return next;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL GetInstanceProcAddr(VkInstance handle, const char* name) {
  static const Hook kOwn[] = {SWIVEL_HOOK(GetInstanceProcAddr), SWIVEL_HOOK(CreateInstance),
                              SWIVEL_HOOK(DestroyInstance), SWIVEL_HOOK(CreateDevice)};
  if (const PFN_vkVoidFunction own = findIn(kOwn, name)) return own;
  const PFN_vkVoidFunction next = handle ? instances.find(keyOf(handle))->getProcAddr(handle, name) : nullptr;
  const PFN_vkVoidFunction hook = next ? findDeviceHook(name) : nullptr;
  return hook ? hook : next;
}

}  // namespace

Device& deviceOf(const void* dispatchable) { return *devices.find(keyOf(dispatchable)); }

void Device::query(void* extended) const {
  VkPhysicalDeviceProperties2 all{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, extended};
  instance->GetProperties2(physical, &all);
}

bool Device::supports(const VkImageCreateInfo& info) const {
  VkImageFormatProperties limits{};
  return instance->GetImageFormatProperties(physical, info.format, info.imageType, info.tiling, info.usage, info.flags,
                                            &limits) == VK_SUCCESS &&
         (limits.sampleCounts & info.samples);
}

}  // namespace swivel::layer

extern "C" [[gnu::visibility("default")]] VKAPI_ATTR VkResult VKAPI_CALL
vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface* interface) {
  if (interface->loaderLayerInterfaceVersion < 2) return VK_ERROR_INITIALIZATION_FAILED;
  interface->loaderLayerInterfaceVersion = 2;
  interface->pfnGetInstanceProcAddr = swivel::layer::GetInstanceProcAddr;
  interface->pfnGetDeviceProcAddr = swivel::layer::GetDeviceProcAddr;
  interface->pfnGetPhysicalDeviceProcAddr = nullptr;
  return VK_SUCCESS;
}
