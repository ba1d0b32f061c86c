// The properties of extensions for samplers and descriptors.
#include "icd/objects/descriptor_buffers.hpp"
#include "icd/objects/properties/families.hpp"

namespace swivel::icd {
namespace {

VkPhysicalDeviceDescriptorBufferPropertiesEXT descriptorBufferProperties() {
  constexpr size_t kSize = texture::kDescriptorBytes;
  constexpr VkDeviceSize kAddressSpace = kMaxDescriptorBuffers * kMaxAllocationSize;
  return {.combinedImageSamplerDescriptorSingleArray = VK_TRUE,
          .bufferlessPushDescriptors = VK_TRUE,
          .descriptorBufferOffsetAlignment = kSize,
          .maxDescriptorBufferBindings = kMaxDescriptorBuffers,
          .maxResourceDescriptorBufferBindings = kMaxDescriptorBuffers,
          .maxSamplerDescriptorBufferBindings = kMaxDescriptorBuffers,
          .maxEmbeddedImmutableSamplerBindings = texture::kMaxDescriptorSets,
          .maxEmbeddedImmutableSamplers = kMaxDescriptors,
          .samplerDescriptorSize = kSize,
          .combinedImageSamplerDescriptorSize = kSize,
          .sampledImageDescriptorSize = kSize,
          .storageImageDescriptorSize = kSize,
          .uniformTexelBufferDescriptorSize = kSize,
          .robustUniformTexelBufferDescriptorSize = kSize,
          .storageTexelBufferDescriptorSize = kSize,
          .robustStorageTexelBufferDescriptorSize = kSize,
          .uniformBufferDescriptorSize = kSize,
          .robustUniformBufferDescriptorSize = kSize,
          .storageBufferDescriptorSize = kSize,
          .robustStorageBufferDescriptorSize = kSize,
          .inputAttachmentDescriptorSize = kSize,
          .accelerationStructureDescriptorSize = kSize,
          .maxSamplerDescriptorBufferRange = kMaxAddressableSize,
          .maxResourceDescriptorBufferRange = kMaxAddressableSize,
          .samplerDescriptorBufferAddressSpaceSize = kAddressSpace,
          .resourceDescriptorBufferAddressSpaceSize = kAddressSpace,
          .descriptorBufferAddressSpaceSize = kAddressSpace};
}

}  // namespace

void fillSamplingProperties(VkBaseOutStructure& out) {
  fillIfSameType(out, VkPhysicalDeviceCustomBorderColorPropertiesEXT{.maxCustomBorderColorSamplers = kMaxObjects});
  fillIfSameType(out, descriptorBufferProperties());
  fillIfSameType(out, VkPhysicalDeviceDescriptorBufferDensityMapPropertiesEXT{
                          .combinedImageSamplerDensityMapDescriptorSize = texture::kDescriptorBytes});
}

}  // namespace swivel::icd
