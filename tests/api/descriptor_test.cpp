// Descriptor sets, push descriptors and other ways of reaching memory from a shader.
#include "tests/api/api_test.hpp"

namespace swivel::test {
namespace {

constexpr VkDescriptorType kStorage = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
constexpr VkPipelineBindPoint kCompute = VK_PIPELINE_BIND_POINT_COMPUTE;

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

VkDescriptorBufferInfo whole(VkBuffer buffer) { return {buffer, 0, VK_WHOLE_SIZE}; }

VkWriteDescriptorSet writeOf(VkDescriptorSet set, uint32_t binding, std::span<const VkDescriptorBufferInfo> buffers,
                             VkDescriptorType type = kStorage) {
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

constexpr const char* kSubtraction = R"(
    layout(binding = 0) buffer Result { uint result; };
    layout(binding = 1) buffer Operand { uint value; } operands[2];
    void main() { result = operands[0].value - operands[1].value; })";

class Descriptors : public LoaderTest {
 protected:
  void update(const VkWriteDescriptorSet& write) { vkUpdateDescriptorSets(device, 1, &write, 0, nullptr); }

  const Buffer result{device, 4};
  const Buffer ten{device, Words{10}};
  const Buffer three{device, Words{3}};
  const std::vector<VkDescriptorBufferInfo> buffers{whole(result), whole(ten), whole(three)};
};

TEST_F(Descriptors, WritesAndCopiesRunOnIntoTheNextBinding) {
  Kernel kernel(device, {{kStorage}, {kStorage, 2}}, kSubtraction);
  const VkDescriptorSet source = kernel.allocate();
  const VkDescriptorSet target = kernel.allocate();
  const VkWriteDescriptorSet write = writeOf(source, 0, buffers);
  const VkCopyDescriptorSet copy{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, source, 0, 0, target, 0, 0, 3};
  vkUpdateDescriptorSets(device, 1, &write, 1, &copy);
  kernel.run(target);
  EXPECT_EQ(result.read<uint32_t>(), Words{7});
}

TEST_F(Descriptors, ATemplateFollowsOffsetsAndStrides) {
  Kernel kernel(device, {{kStorage}, {kStorage, 2}}, kSubtraction);
  const VkDescriptorBufferInfo data[] = {whole(ten), whole(result), whole(three)};
  const VkDescriptorUpdateTemplateEntry entries[] = {{0, 0, 1, kStorage, sizeof data[0], 0},
                                                     {1, 0, 2, kStorage, 0, 2 * sizeof data[0]}};
  const auto update = create(device, vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                             {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 2, entries,
                              VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, kernel.setLayout});
  const VkDescriptorSet set = kernel.allocate();
  vkUpdateDescriptorSetWithTemplate(device, set, update, data);
  kernel.run(set);
  EXPECT_EQ(result.read<uint32_t>(), Words{7});
}

TEST_F(Descriptors, AVariableCountBindingIsUpdatedAfterItIsBound) {
  constexpr VkDescriptorBindingFlags kLate = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
  Kernel kernel(device,
                {{kStorage, 1, kLate}, {kStorage, 1000, kLate | VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT}},
                kSubtraction, VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
  const VkDescriptorSet set = kernel.allocate(2);
  device.run([&](VkCommandBuffer commands) {
    kernel.dispatch(commands, set);
    update(writeOf(set, 0, std::span(buffers).first(1)));
    update(writeOf(set, 1, std::span(buffers).last(2)));
  });
  EXPECT_EQ(result.read<uint32_t>(), Words{7});
}

TEST_F(Descriptors, AnInlineBlockHoldsItsOwnData) {
  Kernel kernel(device, {{VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 12}, {kStorage}}, R"(
      layout(binding = 0) uniform Block { uint first, second, third; };
      layout(binding = 1) buffer Result { uint result; };
      void main() { result = second * 100 + third; })");
  const VkDescriptorSet set = kernel.allocate();
  const uint32_t values[] = {4, 5};
  const VkWriteDescriptorSetInlineUniformBlock block{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                     nullptr, 8, values};
  update({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &block, set, 0, 4, 8, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK});
  update(writeOf(set, 1, std::span(buffers).first(1)));
  kernel.run(set);
  EXPECT_EQ(result.read<uint32_t>(), Words{405});
}

TEST_F(Descriptors, ADynamicOffsetCannotMoveARangeOutOfItsBuffer) {
  constexpr VkDescriptorType kDynamic = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  Kernel kernel(device, {{kDynamic}}, R"(
      layout(binding = 0) buffer Words { uint words[]; };
      void main() { words[0] = words.length(); })");
  const Buffer words(device, 24);
  const VkDescriptorSet set = kernel.allocate();
  update(writeOf(set, 0, std::array{whole(words)}, kDynamic));
  kernel.run(set, {16});
  kernel.run(set, {0});
  EXPECT_EQ(words.read<uint32_t>(), (Words{6, 0, 0, 0, 2, 0}));
}

TEST_F(Descriptors, AnImmutableSamplerIgnoresWrites) {
  const auto clamping = createSampler(device, samplerInfo(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
  const auto repeating = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  Kernel kernel(device, {{kStorage}, {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, 0, clamping.address()}}, R"(
      layout(binding = 0) buffer Result { uint result; };
      layout(binding = 1) uniform usampler2D picture;
      void main() { result = textureLod(picture, vec2(1.25, 0.5), 0).r; })");
  const Image texture(device, {.format = VK_FORMAT_R8_UINT, .extent = {2, 1}});
  texture.upload(std::vector<uint8_t>{1, 2});
  const VkDescriptorSet set = kernel.allocate();
  const VkDescriptorImageInfo image{repeating, texture.view(), VK_IMAGE_LAYOUT_GENERAL};
  update(writeOf(set, 0, std::span(buffers).first(1)));
  update({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
          &image});
  kernel.run(set);
  EXPECT_EQ(result.read<uint32_t>(), Words{2});
}

TEST(PushDescriptors, EachPushKeepsTheOtherBindingsAndLeavesEarlierCommandsAlone) {
  const Device device({.instance = {testedManifest()}, .extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME}});
  const Kernel kernel(device, {{kStorage}, {kStorage, 2}}, kSubtraction,
                      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
  const Buffer first(device, Words{10});
  const Buffer second(device, Words{3});
  const Buffer result(device, 4);
  device.run([&](VkCommandBuffer commands) {
    const auto pushAndRun = [&](const std::vector<VkDescriptorBufferInfo>& buffers) {
      const VkWriteDescriptorSet write = writeOf(VK_NULL_HANDLE, 0, buffers);
      device.function<PFN_vkCmdPushDescriptorSetKHR>("vkCmdPushDescriptorSetKHR")(commands, kCompute, kernel.layout, 0,
                                                                                  1, &write);
      kernel.dispatch(commands, VK_NULL_HANDLE);
    };
    pushAndRun({whole(first), whole(first), whole(second)});
    pushAndRun({whole(result)});
  });
  EXPECT_EQ(first.read<uint32_t>(), Words{7});
  EXPECT_EQ(result.read<uint32_t>(), Words{4});
}

TEST_F(Descriptors, AShaderWritesThroughABuffersAddress) {
  const Buffer target(device, 4, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  const Pipeline pipeline(device, {.shader = computing(R"(
      #extension GL_EXT_buffer_reference : require
      layout(buffer_reference) buffer Target { uint value; };
      layout(push_constant) uniform Push { Target target; };
      void main() { target.value = 9; })")});
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, target};
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    pipeline.push(commands, vkGetBufferDeviceAddress(device, &info));
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(target.read<uint32_t>(), Words{9});
}

TEST_F(Descriptors, BlocksWrittenThroughAStorageViewAreSampledAfterAnImageBarrier) {
  const Image image(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                             .extent = {4, 4},
                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT,
                             .flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                      VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT});
  const auto blocks = image.createView(VK_IMAGE_VIEW_TYPE_2D, image.wholeRange(), VK_FORMAT_R32G32_UINT);
  const auto sampler = createSampler(device);
  const DescriptorSet set(device, {storageImage(blocks), sampledTexture(image.view(), sampler), storageBuffer(result)});
  // Every index is 0, which picks the first colour: pure red in 5:6:5.
  const Pipeline encode(device, {.shader = computing(R"(
      layout(binding = 0, rg32ui) uniform uimage2D blocks;
      void main() { imageStore(blocks, ivec2(0), uvec4(0xF800, 0, 0, 0)); })"),
                                 .sets = {&set}});
  const Pipeline fetch(device, {.shader = computing(R"(
      layout(binding = 1) uniform sampler2D picture;
      layout(binding = 2) buffer Result { uint result; };
      void main() { result = packUnorm4x8(texelFetch(picture, ivec2(3), 0)); })"),
                                .sets = {&set}});
  const VkImageMemoryBarrier2 written{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                      .srcStageMask = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
                                      .srcAccessMask = VK_ACCESS_2_SHADER_WRITE_BIT,
                                      .dstStageMask = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
                                      .dstAccessMask = VK_ACCESS_2_SHADER_READ_BIT,
                                      .oldLayout = VK_IMAGE_LAYOUT_GENERAL,
                                      .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                      .image = image,
                                      .subresourceRange = image.wholeRange()};
  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &written};
  device.run([&](VkCommandBuffer commands) {
    for (const Pipeline* pipeline : {&encode, &fetch}) {
      pipeline->bind(commands);
      vkCmdDispatch(commands, 1, 1, 1);
      vkCmdPipelineBarrier2(commands, &dependency);
    }
  });
  EXPECT_EQ(result.read<uint32_t>(), Words{0xFF0000FF});
}

}  // namespace
}  // namespace swivel::test
