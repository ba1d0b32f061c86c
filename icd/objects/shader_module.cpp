#include "icd/objects/shader_module.hpp"

#include "icd/objects/device.hpp"

namespace swivel::icd {

SWIVEL_CREATE_AND_DESTROY(ShaderModule)

// Only the names of shader modules appear in the driver's messages. The rest are for layers and capture tools.
VkResult SetDebugUtilsObjectNameEXT(Device&, const VkDebugUtilsObjectNameInfoEXT& info) {
  checkNamed(info.objectHandle, info.pObjectName);
  if (info.objectType == VK_OBJECT_TYPE_SHADER_MODULE && info.objectHandle != 0)
    objectOf(reinterpret_cast<VkShaderModule>(info.objectHandle))->debugName = info.pObjectName ? info.pObjectName : "";
  return VK_SUCCESS;
}

// The two enumerations agree on the core's object types.
VkResult DebugMarkerSetObjectNameEXT(Device& device, const VkDebugMarkerObjectNameInfoEXT& info) {
  return SetDebugUtilsObjectNameEXT(
      device,
      {.objectType = VkObjectType(info.objectType), .objectHandle = info.object, .pObjectName = info.pObjectName});
}

}  // namespace swivel::icd
