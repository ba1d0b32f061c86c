// Invalid updates and bindings of descriptors are reported once, and the application goes on.
#include "tests/driver/api/kernel.hpp"

namespace swivel::test {
namespace {

constexpr VkDescriptorType kUniform = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
constexpr const char* kSum = R"(
    layout(binding = 0) buffer Result { uint result; };
    layout(binding = 1) uniform Operand { uint value; } operands[2];
    void main() { result = operands[0].value + operands[1].value; })";

class DescriptorMistakes : public OwnDeviceTest {
 protected:
  void update(const std::vector<VkWriteDescriptorSet>& writes, const std::vector<VkCopyDescriptorSet>& copies = {}) {
    vkUpdateDescriptorSets(device, countOf(writes), writes.data(), countOf(copies), copies.data());
  }
  std::vector<VkWriteDescriptorSet> validWrites(VkDescriptorSet to) const {
    return {writeOf(to, 0, results), writeOf(to, 1, std::span(operands).first(2), kUniform)};
  }
  uint32_t sum() const {
    kernel.run(set);
    return result.read<uint32_t>()[0];
  }

  const Buffer result{device, 4};
  const Buffer ten{device, Words{10}};
  const Buffer three{device, Words{3}};
  const std::vector<VkDescriptorBufferInfo> results{whole(result)};
  const std::vector<VkDescriptorBufferInfo> operands{whole(ten), whole(three), whole(ten)};
  Kernel kernel{device, {{kStorage}, {kUniform, 2}}, kSum};
  VkDescriptorSet set = kernel.allocate();
};

TEST_F(DescriptorMistakes, APushBeyondItsBindingKeepsWhatFits) {
  const Kernel pushed(device, {{kStorage}, {kUniform, 2}}, kSum,
                      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
  for (uint32_t frame = 0; frame < 3; ++frame) {
    std::vector writes{writeOf({}, 1, operands, kUniform), writeOf({}, 1, operands, kUniform), writeOf({}, 0, results)};
    writes[1].dstArrayElement = UINT32_MAX - frame;
    device.run([&](VkCommandBuffer commands) {
      SWIVEL_COMMAND(device, vkCmdPushDescriptorSetKHR)(commands, kCompute, pushed.layout, 0, 3, writes.data());
      pushed.dispatch(commands, VK_NULL_HANDLE);
    });
  }
  EXPECT_EQ(result.read<uint32_t>(), Words{13});
  EXPECT_TRUE(reported(device, "00321", "vkCmdPushDescriptorSet: 3 elements from number 0 reach beyond binding 1"));
}

TEST_F(DescriptorMistakes, AWriteDoesNotRunOnIntoAnotherType) {
  update(validWrites(set));
  const std::vector twice{whole(result), whole(three)};
  update({writeOf(set, 0, twice)});
  EXPECT_TRUE(reported(device, "00321", "binding 0, which has room for 1"));
  EXPECT_EQ(sum(), 13U);
}

TEST_F(DescriptorMistakes, TheWritesAfterAnInvalidOneAreMade) {
  const VkDescriptorImageInfo image{};
  VkWriteDescriptorSet empty = writeOf(set, 0, results);
  empty.pBufferInfo = nullptr;
  const std::pair<VkWriteDescriptorSet, const char*> mistakes[] = {
      {writeOf(set, 7, results), "00315"}, {writeOf(set, 0, image), "00319"}, {empty, "descriptor-data"}};
  for (const auto& [mistake, vuid] : mistakes) {
    set = kernel.allocate();
    result.mapped<uint32_t>()[0] = 0;
    std::vector writes = validWrites(set);
    writes.insert(writes.begin(), mistake);
    update(writes);
    EXPECT_TRUE(reported(device, vuid, "vkUpdateDescriptorSets"));
    EXPECT_EQ(sum(), 13U);
  }
}

TEST_F(DescriptorMistakes, ATemplateGoesOnAfterAnInvalidEntry) {
  const std::vector data{whole(ten), whole(three), whole(result)};
  constexpr size_t kStride = sizeof(VkDescriptorBufferInfo);
  const VkDescriptorUpdateTemplateEntry entries[] = {{1, 0, 3, kUniform, 0, kStride},
                                                     {0, 0, 1, kStorage, 2 * kStride, kStride}};
  const auto update = create(device, vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                             {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO,
                              .descriptorUpdateEntryCount = 2,
                              .pDescriptorUpdateEntries = entries,
                              .descriptorSetLayout = kernel.setLayout});
  vkUpdateDescriptorSetWithTemplate(device, set, update, data.data());
  EXPECT_TRUE(reported(device, "00321", "vkUpdateDescriptorSetWithTemplate"));
  EXPECT_EQ(sum(), 13U);
}

TEST_F(DescriptorMistakes, ACopyKeepsWhatFits) {
  VkDescriptorSet source = kernel.allocate();
  update(validWrites(source));
  constexpr auto kCopy = VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET;
  update({}, {{kCopy, nullptr, source, 1, 0, set, 1, 0, 1},
              {kCopy, nullptr, source, 1, 0, set, 1, 1, 2},
              {kCopy, nullptr, source, 0, 0, set, 0, 0, 1}});
  EXPECT_TRUE(reported(device, "00348", "binding 1"));
  EXPECT_EQ(sum(), 20U);

  Kernel images(device, {{VK_DESCRIPTOR_TYPE_STORAGE_IMAGE}}, "void main() {}");
  update({}, {{kCopy, nullptr, images.allocate(), 0, 0, set, 1, 0, 1}});
  EXPECT_TRUE(reported(device, "02632", "make them the same"));
  EXPECT_EQ(sum(), 20U);
}

TEST_F(DescriptorMistakes, AMissingDynamicOffsetIsZero) {
  constexpr VkDescriptorType kDynamic = VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC;
  Kernel dynamic(device, {{kStorage}, {kDynamic, 2}}, kSum);
  const Buffer words(device, Words{1, 0, 0, 0, 20});
  const std::vector<VkDescriptorBufferInfo> ranges(2, {words, 0, 4});
  set = dynamic.allocate();
  update({writeOf(set, 0, results), writeOf(set, 1, ranges, kDynamic)});
  dynamic.run(set, {16});
  EXPECT_TRUE(reported(device, "00359", "give one for each"));
  EXPECT_EQ(result.read<uint32_t>(), Words{21});
}

TEST_F(DescriptorMistakes, ASetBeyondTheLayoutIsSkipped) {
  update(validWrites(set));
  const VkDescriptorSet sets[] = {set, set};
  device.run([&](VkCommandBuffer commands) {
    vkCmdBindDescriptorSets(commands, kCompute, kernel.layout, 0, 2, sets, 0, nullptr);
    kernel.dispatch(commands, VK_NULL_HANDLE);
  });
  EXPECT_TRUE(reported(device, "00360", "set 1"));
  EXPECT_EQ(result.read<uint32_t>(), Words{13});
}

TEST_F(DescriptorMistakes, ADispatchNeedsItsSetAtTheComputeBindPoint) {
  device.run([&](VkCommandBuffer commands) {
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, kernel.layout, 0, 1, &set, 0, nullptr);
    kernel.dispatch(commands, VK_NULL_HANDLE);
  });
  EXPECT_TRUE(reported(device, "08600", "vkCmdDispatch: the pipeline uses descriptor set 0"));
}

TEST_F(DescriptorMistakes, ANullImmutableSamplerGivesWayToTheWrittenOne) {
  constexpr VkDescriptorType kCombined = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  VkSampler null = VK_NULL_HANDLE;
  Kernel sampling(device, {{kStorage}, {kCombined, 1, 0, &null}}, R"(
      layout(binding = 0) buffer Result { uint result; };
      layout(binding = 1) uniform usampler2D picture;
      void main() { result = textureLod(picture, vec2(1.625, 0.5), 0).r; })");
  EXPECT_TRUE(reported(device, "00282", "vkCreateDescriptorSetLayout: an immutable sampler of binding 1 is null"));
  const Image texture(device, {.format = VK_FORMAT_R8_UINT, .extent = {4, 1}});
  texture.upload(std::vector<uint8_t>{1, 2, 3, 4});
  const auto mirroring = createSampler(device, samplerInfo(VK_FILTER_NEAREST, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT));
  const VkDescriptorImageInfo image{mirroring, texture.view(), VK_IMAGE_LAYOUT_GENERAL};
  set = sampling.allocate();
  update(
      {writeOf(set, 0, results), {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, 1, 0, 1, kCombined, &image}});
  sampling.run(set);
  EXPECT_EQ(result.read<uint32_t>(), Words{2});
}

TEST_F(DescriptorMistakes, PushingAnImmutableSamplerNeedsNoData) {
  const auto sampler = createSampler(device);
  const Kernel pushed(device, {{kStorage}, {kUniform, 2}, {VK_DESCRIPTOR_TYPE_SAMPLER, 1, 0, sampler.address()}}, kSum,
                      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
  std::vector writes = validWrites(VK_NULL_HANDLE);
  writes.push_back({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, {}, 2, 0, 1, VK_DESCRIPTOR_TYPE_SAMPLER});
  device.run([&](VkCommandBuffer commands) {
    SWIVEL_COMMAND(device, vkCmdPushDescriptorSetKHR)(commands, kCompute, pushed.layout, 0, 3, writes.data());
    pushed.dispatch(commands, VK_NULL_HANDLE);
  });
  EXPECT_EQ(result.read<uint32_t>(), Words{13});
}

}  // namespace
}  // namespace swivel::test
