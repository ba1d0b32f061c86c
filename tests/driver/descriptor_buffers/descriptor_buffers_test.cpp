#include <numeric>
#include <random>

#include "tests/driver/api/api_test.hpp"
#include "tools/lib/client/descriptor_buffer.hpp"

namespace swivel::test {
namespace {

constexpr VkPipelineBindPoint kDispatches = VK_PIPELINE_BIND_POINT_COMPUTE;
constexpr VkBufferUsageFlags kAddressed = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

class DescriptorBuffers : public testing::Test {
 protected:
  void TearDown() override { EXPECT_TRUE(device.takeMessages().empty()); }

  Image imageOf(uint32_t value) const {
    Image image(device, {.format = VK_FORMAT_R32_UINT,
                         .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                                  VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
    image.upload({reinterpret_cast<const uint8_t*>(&value), sizeof value});
    return image;
  }
  static void dispatch(VkCommandBuffer commands, const Pipeline& pipeline, const DescriptorBuffer& sets, uint32_t set) {
    pipeline.bind(commands);
    sets.bind(commands);
    sets.select(commands, kDispatches, pipeline.layout(), set);
    vkCmdDispatch(commands, 1, 1, 1);
    barrier(commands);
  }

  Device device{{.instance = {.manifest = testedManifest()}, .extensions = {VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME}}};
  Owned<VkSampler> sampler = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  Buffer results{device, 256, kAddressed};
};

Descriptor texelsOf(VkDescriptorType type, VkBuffer buffer, VkDeviceSize offset, VkFormat format) {
  return {.type = type, .buffer = {buffer, offset, 8}, .format = format};
}

TEST_F(DescriptorBuffers, EveryTypeReachesItsResource) {
  Words words(64);
  std::iota(words.begin(), words.end(), 100);
  const Buffer data(device, words, kAddressed);
  const Image first = imageOf(7);
  const Image second = imageOf(9);
  const Image stored = imageOf(0);
  const auto setFor = [&](VkDeviceSize offset, const Image& image) {
    return std::vector{storageBuffer(results, offset, 16),
                       uniformBuffer(data, offset, 16),
                       sampledTexture(image.view(), sampler),
                       storageImage(stored.view()),
                       texelsOf(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, data, offset, VK_FORMAT_R16_UINT),
                       texelsOf(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, results, 128 + offset, VK_FORMAT_R32_UINT)};
  };
  const DescriptorBuffer sets(device, {setFor(0, first), setFor(64, second)});
  const Pipeline pipeline(device, {computing(R"(
      layout(binding = 0) buffer Results { uint results[]; };
      layout(binding = 1) uniform Given { uvec4 given; };
      layout(binding = 2) uniform usampler2D picture;
      layout(binding = 3, r32ui) uniform uimage2D stored;
      layout(binding = 4) uniform usamplerBuffer halves;
      layout(binding = 5, r32ui) uniform uimageBuffer texels;
      void main() {
        results[0] = given.y;
        results[1] = textureLod(picture, vec2(0), 0).x;
        results[2] = texelFetch(halves, 2).x + 1000 * textureSize(halves);
        results[3] = results.length();
        imageStore(texels, 1, uvec4(imageAtomicAdd(stored, ivec2(0), 5) + 1));
      })"),
                                   {sets.layout()}});
  device.run([&](VkCommandBuffer commands) {
    for (const uint32_t set : {0, 1}) dispatch(commands, pipeline, sets, set);
  });
  const Words got = results.read<uint32_t>();
  EXPECT_EQ(Words(&got[0], &got[4]), (Words{101, 7, 4101, 4}));
  EXPECT_EQ(Words(&got[16], &got[20]), (Words{117, 9, 4117, 4}));
  EXPECT_EQ((Words{got[33], got[49]}), (Words{1, 6}));
  recordForMatrix(results.mapped());
}

const Spirv& pickingOneOfTwo() {
  static const Spirv code = computing(R"(
      layout(binding = 0) buffer Results { uint count; uint useSecond; uint results[]; };
      layout(binding = 1) uniform usampler2D first;
      layout(binding = 2) uniform sampler2D second;
      void main() {
        results[count++] = useSecond != 0 ? uint(texture(second, vec2(0)).x) : textureLod(first, vec2(0), 0).x;
      })");
  return code;
}

TEST_F(DescriptorBuffers, ACopyOnTheDeviceChangesABoundDescriptor) {
  const Image first = imageOf(7);
  const Image second = imageOf(9);
  const auto setFor = [&](const Image& image) {
    const Descriptor texture = sampledTexture(image.view(), sampler);
    return std::vector{storageBuffer(results, 0, 256), texture, texture};
  };
  const DescriptorBuffer sets(device, {setFor(first), setFor(second)});
  const Pipeline pipeline(device, {pickingOneOfTwo(), {sets.layout()}});
  device.run([&](VkCommandBuffer commands) {
    dispatch(commands, pipeline, sets, 0);
    const VkBufferCopy region{sets.setBytes(), 0, sets.setBytes()};
    vkCmdCopyBuffer(commands, sets.buffer(), sets.buffer(), 1, &region);
    barrier(commands);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  const Words got = results.read<uint32_t>();
  EXPECT_EQ(Words(&got[0], &got[4]), (Words{2, 0, 7, 9}));
}

// A shader's code is specialised on its descriptors, whether or not it reads them.
TEST_F(DescriptorBuffers, EveryBitPatternIsHarmlessWhereNoShaderReads) {
  const Image image = imageOf(7);
  const Descriptor texture = sampledTexture(image.view(), sampler);
  const DescriptorBuffer sets(device, {{storageBuffer(results, 0, 256), texture, texture}});
  VkDeviceSize unread = 0;
  SWIVEL_COMMAND(device, vkGetDescriptorSetLayoutBindingOffsetEXT)(device, sets.layout()->layout(), 2, &unread);
  std::mt19937 random(3);
  const Pipeline pipeline(device, {pickingOneOfTwo(), {sets.layout()}});
  for (int round = 0; round < 12; ++round) {
    // Small numbers look like formats.
    for (uint32_t& word : sets.buffer().mapped<uint32_t>().subspan(unread / 4))
      word = (&word - sets.buffer().mapped<uint32_t>().data()) % 2 == 0 ? random() % 185 : random();
    device.run([&](VkCommandBuffer commands) { dispatch(commands, pipeline, sets, 0); });
    EXPECT_EQ(results.mapped<uint32_t>()[2 + round], 7);
  }
}

TEST_F(DescriptorBuffers, MistakesAreNamed) {
  const DescriptorBuffer sets(device, {{storageBuffer(results, 0, 256)}});
  const Pipeline pipeline(device, {computing("void main() {}"), {sets.layout()}});
  sets.select(Commands(device), kDispatches, pipeline.layout(), 0);
  EXPECT_TRUE(reported(device, "08065", "call vkCmdBindDescriptorBuffersEXT first"));
  const Commands commands(device);
  sets.bind(commands);
  sets.select(commands, kDispatches, pipeline.layout(), 1000);
  EXPECT_TRUE(reported(device, "08063", "beyond descriptor buffer 0"));
  const DescriptorBuffer beyond(device,
                                {{texelsOf(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, results, 252, VK_FORMAT_R8_UINT)}});
  EXPECT_TRUE(reported(device, "08045", "not inside one buffer"));
}

}  // namespace
}  // namespace swivel::test
