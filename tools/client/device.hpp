#pragma once

#include <string_view>

#include "base/function_ref.hpp"
#include "tools/client/instance.hpp"

namespace swivel::client {

struct DeviceOptions {
  InstanceOptions instance;
  // Required. The rotation and shading-rate extensions, and a few others, are enabled wherever they are offered.
  std::vector<const char*> extensions;
  // A chain of feature structures for those extensions.
  void* features = nullptr;
  // Robust buffer and image access. Every other core feature that the driver offers is always enabled.
  bool robust = false;
};

// A device with one queue, on its own instance. The objects made from it must not outlive it.
class Device {
 public:
  explicit Device(const DeviceOptions& options);
  explicit Device(const std::string& manifest) : Device(DeviceOptions{.instance = {.manifest = manifest}}) {}

  operator VkDevice() const { return handle_; }
  VkInstance instance() const { return instance_; }
  VkPhysicalDevice physical() const { return instance_.physical(); }
  VkQueue queue() const { return queue_; }
  const VkPhysicalDeviceProperties& properties() const { return properties_; }
  const VkPhysicalDeviceFeatures& features() const { return features_; }
  bool hasExtension(std::string_view name) const;
  VkFormatFeatureFlags formatFeatures(VkFormat format, VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL) const;
  std::vector<Message> takeMessages() { return instance_.takeMessages(); }

  // An extension's command, for example function<PFN_vkCmdSetLineStippleEXT>("vkCmdSetLineStippleEXT").
  template <typename Pointer>
  Pointer function(const char* name) const {
    return reinterpret_cast<Pointer>(vkGetDeviceProcAddr(handle_, name));
  }

  // Host-visible and coherent wherever the requirements allow it.
  Owned<VkDeviceMemory> allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags = 0) const;

  // Records a command buffer, submits it and waits. It sees all earlier writes, and the host sees its own.
  void run(FunctionRef<void(VkCommandBuffer)> record) const;

 private:
  Instance instance_;
  VkPhysicalDeviceProperties properties_{};
  VkPhysicalDeviceFeatures features_{};
  std::vector<std::string> extensions_;
  Owned<VkDevice, std::nullptr_t> handle_;
  VkQueue queue_ = VK_NULL_HANDLE;
};

}  // namespace swivel::client
