// Reads the samples of a multisampled image, which no command can copy to a buffer.
#pragma once

#include "tools/layer/capture/readback.hpp"

namespace swivel::layer {

// It copies a layer to an image of its own, so the application's need not be sampled, and a shader fetches from that.
// The copy has an integer format where the device allows, which keeps every bit.
class SampleReader {
 public:
  // Null if the target can be read.
  static const char* obstacleTo(const Stream& stream, const Target& target);

  // The layer is in `layout`, and ready to be copied.
  SampleReader(Stream& stream, const Target& target, uint32_t layer, VkImageLayout layout);

  // Gives where the shader will write the output's sample.
  const std::byte* read(const dump::Output& output) const;
  Conversion conversion() const;

 private:
  struct Method {
    VkImageCreateInfo copy;
    bool fetchesFloats;
    uint32_t channelCount;
  };
  static std::optional<Method> methodFor(const Device& device, const Target& target);

  void copyLayer(const Target& target, uint32_t layer, VkImageLayout layout);
  void createPipeline();
  VkDescriptorSet createSet(const VkDescriptorBufferInfo& destination) const;
  template <typename Info, typename Handle>
  Handle create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*), const Info& info) const;

  Stream& stream_;
  const DeviceTable& vk_;
  Method method_;
  VkImageView view_ = VK_NULL_HANDLE;
  VkSampler sampler_ = VK_NULL_HANDLE;
  VkDescriptorSetLayout setLayout_ = VK_NULL_HANDLE;
  VkPipelineLayout layout_ = VK_NULL_HANDLE;
  VkPipeline pipeline_ = VK_NULL_HANDLE;
};

}  // namespace swivel::layer
