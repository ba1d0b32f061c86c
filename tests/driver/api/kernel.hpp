// For tests that need more of descriptors than the client library offers.
#pragma once

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {

inline constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
inline constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;

// A compute pipeline over one set, which the test fills in itself.
class Kernel {
 public:
  struct Binding {
    VkDescriptorType type;
    uint32_t count = 1;
    VkDescriptorBindingFlags flags = 0;
    const VkSampler* immutableSamplers = nullptr;
  };

  Kernel(const Device& device, const std::vector<Binding>& bindings, const std::string& source,
         VkDescriptorSetLayoutCreateFlags flags = 0)
      : device_(device) {
    std::vector<VkDescriptorSetLayoutBinding> described;
    std::vector<VkDescriptorBindingFlags> bindingFlags;
    for (const Binding& binding : bindings) {
      described.push_back({countOf(described), binding.type, binding.count, kAllStages, binding.immutableSamplers});
      bindingFlags.push_back(binding.flags);
      sizes_.push_back({binding.type, binding.count});
    }
    const VkDescriptorSetLayoutBindingFlagsCreateInfo chained{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, countOf(bindings),
        bindingFlags.data()};
    setLayout = create(
        device, vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
        {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &chained, flags, countOf(bindings), described.data()});
    layout = create(device, vkCreatePipelineLayout, vkDestroyPipelineLayout,
                    {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, setLayout.address()});
    const auto module = createShaderModule(device, computing(source));
    const VkComputePipelineCreateInfo info{
        VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        nullptr,
        0,
        {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, VK_SHADER_STAGE_COMPUTE_BIT, module, "main"},
        layout};
    VkPipeline handle;
    check(vkCreateComputePipelines(device, VK_NULL_HANDLE, 1, &info, nullptr, &handle), "create a pipeline");
    pipeline = {device, handle, vkDestroyPipeline};
  }

  VkDescriptorSet allocate(uint32_t variableCount = 0) {
    const VkDescriptorPoolInlineUniformBlockCreateInfo blocks{
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 1};
    pools_.push_back(create(device_, vkCreateDescriptorPool, vkDestroyDescriptorPool,
                            {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks,
                             VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT, 1, countOf(sizes_), sizes_.data()}));
    const VkDescriptorSetVariableDescriptorCountAllocateInfo count{
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_ALLOCATE_INFO, nullptr, 1, &variableCount};
    const VkDescriptorSetAllocateInfo info{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, &count, pools_.back(), 1,
                                           setLayout.address()};
    VkDescriptorSet set;
    check(vkAllocateDescriptorSets(device_, &info, &set), "allocate a set");
    return set;
  }

  void dispatch(VkCommandBuffer commands, VkDescriptorSet set, const Words& dynamicOffsets = {}) const {
    vkCmdBindPipeline(commands, kCompute, pipeline);
    if (set)
      vkCmdBindDescriptorSets(commands, kCompute, layout, 0, 1, &set, countOf(dynamicOffsets), dynamicOffsets.data());
    vkCmdDispatch(commands, 1, 1, 1);
    barrier(commands);
  }

  void run(VkDescriptorSet set, const Words& dynamicOffsets = {}) const {
    device_.run([&](VkCommandBuffer commands) { dispatch(commands, set, dynamicOffsets); });
  }

  Owned<VkDescriptorSetLayout> setLayout;
  Owned<VkPipelineLayout> layout;
  Owned<VkPipeline> pipeline;

 private:
  const Device& device_;
  std::vector<VkDescriptorPoolSize> sizes_;
  std::vector<Owned<VkDescriptorPool>> pools_;
};

inline VkDescriptorBufferInfo whole(VkBuffer buffer) { return {buffer, 0, VK_WHOLE_SIZE}; }

inline VkWriteDescriptorSet writeOf(VkDescriptorSet set, uint32_t binding,
                                    std::span<const VkDescriptorBufferInfo> buffers, VkDescriptorType type = kStorage) {
  return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
          nullptr,
          set,
          binding,
          0,
          countOf(buffers),
          type,
          nullptr,
          buffers.data()};
}

inline VkWriteDescriptorSet writeOf(VkDescriptorSet set, uint32_t binding, const VkDescriptorImageInfo& image,
                                    VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) {
  return {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding, 0, 1, type, &image};
}

}  // namespace swivel::test
