// Commands of optional features that Swivel does not offer: capture and replay of addresses.
// Queries report no support, and the other commands report invalid usage.
#include "base/errors.hpp"
#include "icd/object.hpp"

namespace swivel::icd {
namespace {

[[noreturn]] void refuseDescriptorCapture() {
  throw InvalidUsage(
      "VUID-vkGetBufferOpaqueCaptureDescriptorDataEXT-None-08072",
      "this needs the descriptorBufferCaptureReplay feature, which Swivel does not offer; query it first");
}

}  // namespace

uint64_t GetBufferOpaqueCaptureAddress(Device&, const VkBufferDeviceAddressInfo&) { return 0; }
uint64_t GetDeviceMemoryOpaqueCaptureAddress(Device&, const VkDeviceMemoryOpaqueCaptureAddressInfo&) { return 0; }

VkResult GetBufferOpaqueCaptureDescriptorDataEXT(Device&, const VkBufferCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetAccelerationStructureOpaqueCaptureDescriptorDataEXT(
    Device&, const VkAccelerationStructureCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetImageOpaqueCaptureDescriptorDataEXT(Device&, const VkImageCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetImageViewOpaqueCaptureDescriptorDataEXT(Device&, const VkImageViewCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}
VkResult GetSamplerOpaqueCaptureDescriptorDataEXT(Device&, const VkSamplerCaptureDescriptorDataInfoEXT&, void*) {
  refuseDescriptorCapture();
}

}  // namespace swivel::icd
