// Descriptor sets, push descriptors and other ways of reaching memory from a shader.
#include <sys/mman.h>

#include "tests/driver/api/imported_buffer.hpp"
#include "tests/driver/api/kernel.hpp"

namespace swivel::test {
namespace {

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
      SWIVEL_COMMAND(device, vkCmdPushDescriptorSetKHR)(commands, kCompute, kernel.layout, 0, 1, &write);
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

TEST_F(Descriptors, AShaderReachesTheEndOfTheLargestBuffer) {
  VkPhysicalDeviceVulkan13Properties limits{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
  VkPhysicalDeviceProperties2 properties{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, &limits};
  vkGetPhysicalDeviceProperties2(device.physical(), &properties);
  // The client library's buffers would touch every page.
  const auto buffer = create(device, vkCreateBuffer, vkDestroyBuffer,
                             {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                              .size = limits.maxBufferSize,
                              .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT});
  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device, buffer, &requirements);
  const auto memory = device.allocate(requirements, VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT);
  check(vkBindBufferMemory(device, buffer, memory, 0), "bind a buffer's memory");
  const Pipeline pipeline(device, {.shader = computing(R"(
      #extension GL_EXT_buffer_reference : require
      #extension GL_KHR_shader_subgroup_basic : require
      layout(local_size_x = 16) in;
      layout(buffer_reference) buffer Target { uint pages[][1024]; };
      layout(push_constant) uniform Push { Target target; uint lastPage; };
      void main() {
        uint page = lastPage + gl_SubgroupInvocationID;
        if (page <= lastPage) target.pages[page][1023] = 9;
      })")});
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
  const uint64_t lastPage = limits.maxBufferSize / 4096 - 1;
  const VkBufferCopy lastWord{lastPage * 4096 + 4092, 0, 4};
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    pipeline.push(commands, std::array{vkGetBufferDeviceAddress(device, &info), lastPage});
    vkCmdDispatch(commands, 1, 1, 1);
    barrier(commands);
    vkCmdCopyBuffer(commands, buffer, result, 1, &lastWord);
  });
  EXPECT_EQ(result.read<uint32_t>(), Words{9});
}

TEST_F(Descriptors, AMutableDescriptorIsWhatWasWrittenLastAndNullAsAnythingElse) {
  Kernel kernel(device, {{kStorage}, {VK_DESCRIPTOR_TYPE_MUTABLE_EXT, 20}}, R"(
      layout(binding = 0) buffer Result { uint index, fromBuffer, fromImage, sampled, fromArray; };
      layout(binding = 1) buffer Operand { uint value; } buffers[20];
      layout(binding = 1, r32ui) uniform uimage2D images[20];
      layout(binding = 1) uniform usampler2D pictures[20];
      void main() {
        fromBuffer = buffers[0].value;
        fromImage = imageLoad(images[0], ivec2(0)).r;
        sampled = textureLod(pictures[0], vec2(0), 0).r;
        fromArray = buffers[index].value + textureLod(pictures[index], vec2(0), 0).r;
      })");
  const Buffer results(device, 20);
  const Image image(
      device, {.format = VK_FORMAT_R32_UINT,
               .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  image.upload(std::vector<uint8_t>{7, 0, 0, 0});
  const auto sampler = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  const VkDescriptorImageInfo picture{sampler, image.view(), VK_IMAGE_LAYOUT_GENERAL};
  const VkDescriptorSet set = kernel.allocate();
  update(writeOf(set, 0, std::array{whole(results)}));
  const auto resultsAfter = [&](const VkWriteDescriptorSet& write) {
    update(write);
    kernel.run(set);
    return results.read<uint32_t>();
  };
  EXPECT_EQ(resultsAfter(writeOf(set, 1, picture)), (Words{0, 0, 7, 7, 7}));
  EXPECT_EQ(resultsAfter(writeOf(set, 1, std::array{whole(ten)})), (Words{0, 10, 0, 0, 10}));
  EXPECT_EQ(resultsAfter(writeOf(set, 1, picture, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)), (Words{0, 0, 7, 0, 0}));
}

// Objects on a page that cannot be touched once they are destroyed.
constexpr size_t kPage = 4096;
constexpr VkAllocationCallbacks kVanishing{.pfnAllocation =
                                               [](void*, size_t, size_t, VkSystemAllocationScope) {
                                                 return mmap(nullptr, kPage, PROT_READ | PROT_WRITE,
                                                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
                                               },
                                           .pfnFree = [](void*, void* memory) { mprotect(memory, kPage, PROT_NONE); }};

// Writes a view and a sampler to a binding, and destroys them.
void writeVanished(const Device& device, VkDescriptorSet set, uint32_t binding, const Image& image,
                   VkDescriptorType type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) {
  const VkImageViewCreateInfo viewInfo{.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                                       .image = image,
                                       .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                       .format = image.info().format,
                                       .subresourceRange = image.wholeRange()};
  const VkSamplerCreateInfo linear = samplerInfo();
  VkDescriptorImageInfo picture{.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
  check(vkCreateImageView(device, &viewInfo, &kVanishing, &picture.imageView), "create a view");
  check(vkCreateSampler(device, &linear, &kVanishing, &picture.sampler), "create a sampler");
  const VkWriteDescriptorSet write = writeOf(set, binding, picture, type);
  vkUpdateDescriptorSets(device, 1, &write, 0, nullptr);
  vkDestroyImageView(device, picture.imageView, &kVanishing);
  vkDestroySampler(device, picture.sampler, &kVanishing);
}

constexpr VkDescriptorBindingFlags kPartial = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;

TEST_F(Descriptors, PartiallyBoundOnesThatOutliveTheirObjectsAreNotFollowed) {
  Kernel kernel(device, {{kStorage}, {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, kPartial}, {kStorage, 2, kPartial}},
                R"(
      #extension GL_EXT_nonuniform_qualifier : require
      layout(local_size_x = 2) in;
      layout(binding = 0) buffer Result { uint result; };
      layout(binding = 1) uniform sampler2D gone;
      layout(binding = 2) readonly restrict buffer Operand { uint value; } operands[2];
      void main() {
        uint lane = gl_LocalInvocationIndex;
        if (lane == 1) result = operands[nonuniformEXT(lane)].value;
        if (lane < 2) return;
        result = uint(textureLod(gone, vec2(lane), 0).r) + textureSize(gone, 0).x + operands[0].value;
      })");
  const Image image(device, {});
  const VkDescriptorSet set = kernel.allocate();
  update(writeOf(set, 0, std::array{whole(result)}));
  writeVanished(device, set, 1, image);
  const ImportedBuffer unreadable(device, 4);
  update(writeOf(set, 2, std::array{whole(unreadable), whole(three)}));
  unreadable.withdraw();
  kernel.run(set);
  EXPECT_EQ(result.read<uint32_t>(), Words{3});
}

TEST_F(Descriptors, PartiallyBoundImagesAreNotFollowedAheadOfABranchOrALoop) {
  const Image mipmapped(device, {.extent = {4, 4}, .levels = 3});
  const Image counter(device, {.format = VK_FORMAT_R32_UINT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const std::string use = R"(
      sum += uint(textureLod(gone, vec2(sum), lane).r + texelFetch(gone, ivec2(0), 0).r) + textureSize(gone, 0).x +
             imageLoad(goneToo, ivec2(0)).r + imageAtomicAdd(goneToo, ivec2(0), 1);)";
  // `three` is 3, which the shader cannot know, and `lane` is 0 or 1.
  for (const std::string& skipping : {
           "if (three == 0) " + use,
           std::string("sum += lane == three ? textureQueryLevels(gone) : 0;"),
           "for (uint i = 3; i < three; ++i) " + use,
           "for (uint i = 0; i < three; ++i) if (i + lane > three) " + use,
           "for (uint i = 0; i < three; ++i) { if (lane == 0) continue; if (lane == 1) break; " + use + "}",
           "switch (lane) { case 0: break; case 1: if (three > lane) break; default: " + use + "}",
       }) {
    SCOPED_TRACE(skipping);
    Kernel kernel(device,
                  {{kStorage, 2},
                   {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, kPartial},
                   {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1, kPartial}},
                  R"(
        layout(local_size_x = 2) in;
        layout(binding = 0) buffer Word { uint value; } words[2];
        layout(binding = 1) uniform sampler2D gone;
        layout(binding = 2, r32ui) uniform uimage2D goneToo;
        void main() {
          uint lane = gl_LocalInvocationIndex, three = words[1].value, sum = 1;)" +
                      skipping + "atomicAdd(words[0].value, sum); }");
    const Buffer total(device, Words{0});
    const VkDescriptorSet set = kernel.allocate();
    update(writeOf(set, 0, std::array{whole(total), whole(three)}));
    writeVanished(device, set, 1, mipmapped);
    writeVanished(device, set, 2, counter, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE);
    kernel.run(set);
    EXPECT_EQ(total.read<uint32_t>(), Words{2});
  }
}

}  // namespace
}  // namespace swivel::test
