#pragma once

#include <string_view>

#include "base/function_ref.hpp"
#include "tools/lib/client/features.hpp"
#include "tools/lib/client/instance.hpp"

// A command that is newer than Vulkan 1.1, for example SWIVEL_COMMAND(device, vkCmdSetCullMode)(commands, mode).
#define SWIVEL_COMMAND(device, name) (device).function<PFN_##name>(#name)

namespace swivel::client {

struct DeviceOptions {
  InstanceOptions instance;
  // Required. Those that features.cpp lists are enabled wherever they are offered, with their features.
  std::vector<const char*> extensions;
  // A chain of feature structures for those extensions.
  void* features = nullptr;
  // Robust buffer and image access. Every other core feature that the driver offers is always enabled.
  bool robust = false;
  // More extensions to enable where they are offered.
  std::vector<const char*> wanted;
};

// A device with one graphics queue, on its own instance. The objects made from it must not outlive it.
class Device {
 public:
  explicit Device(const DeviceOptions& options);
  explicit Device(const std::string& manifest) : Device(DeviceOptions{.instance = {.manifest = manifest}}) {}

  operator VkDevice() const { return handle_; }
  VkInstance instance() const { return instance_; }
  VkPhysicalDevice physical() const { return instance_.physical(); }
  VkQueue queue() const { return queue_; }
  uint32_t queueFamily() const { return queueFamily_; }
  const VkPhysicalDeviceProperties& properties() const { return properties_; }
  const VkPhysicalDeviceFeatures& features() const { return features_; }
  // A feature structure as it was enabled, or all false. It knows nothing of DeviceOptions::features.
  template <typename Features>
  Features features(VkStructureType type) const {
    Features features{};
    copyFeatures(type, &features, sizeof features);
    return features;
  }
  bool hasVersion(uint32_t version) const { return properties_.apiVersion >= version; }
  bool hasExtension(std::string_view name) const;
  VkFormatFeatureFlags formatFeatures(VkFormat format, VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL) const;
  std::vector<Message> takeMessages() { return instance_.takeMessages(); }

  // A core command is also found under the name of the extension that it came from. Null if there is neither.
  template <typename Pointer>
  Pointer function(const char* name) const {
    return reinterpret_cast<Pointer>(findCommand(name));
  }

  // Host-visible and coherent wherever the requirements allow it.
  Owned<VkDeviceMemory> allocate(const VkMemoryRequirements& requirements, VkMemoryAllocateFlags flags = 0) const;

  // Records a command buffer, submits it and waits. It sees all earlier writes, and the host sees its own.
  void run(FunctionRef<void(VkCommandBuffer)> record) const;

 private:
  PFN_vkVoidFunction findCommand(const std::string& name) const;
  void copyFeatures(VkStructureType type, void* features, size_t size) const;

  Instance instance_;
  VkPhysicalDeviceProperties properties_{};
  VkPhysicalDeviceFeatures features_{};
  std::vector<std::string> extensions_;
  std::vector<AnyFeatures> featureChain_;
  uint32_t queueFamily_;
  Owned<VkDevice, std::nullptr_t> handle_;
  VkQueue queue_ = VK_NULL_HANDLE;
};

}  // namespace swivel::client
