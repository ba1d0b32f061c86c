#include "tests/driver/accesses/accesses_test.hpp"
#include "tests/driver/api/kernel.hpp"
#include "tools/lib/client/descriptor_buffer.hpp"

namespace swivel::test {
namespace {

TEST_F(AccessesTest, ThroughADescriptorBufferAreFoundFromAddresses) {
  const Buffer& data = buffer("data", 2048, VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT);
  const Image& stored = image("stored", {.format = VK_FORMAT_R32_UINT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  const Descriptor texels{
      .type = VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .buffer = {data, 1024, 8}, .format = VK_FORMAT_R32_UINT};
  const DescriptorBuffer sets(device, {{storageBuffer(data, 256, 4), storageImage(stored.view()), texels}});
  const Pipeline pipeline(device, {computing(R"(
      layout(binding = 0) writeonly buffer Total { uint total; };
      layout(binding = 1, r32ui) writeonly uniform uimage2D stored;
      layout(binding = 2) uniform usamplerBuffer texels;
      void main() { total = 1; imageStore(stored, ivec2(0), texelFetch(texels, 0)); })"),
                                   {sets.layout()}});
  const Lines lines = described([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    sets.bind(commands);
    sets.select(commands, kCompute, pipeline.layout(), 0);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(lines,
            (Lines{"compute storage-write data[256,260)", "compute storage-write stored.color 0 [0,1) 0,0-1,1 general",
                   "compute sampled-read data[1024,1032)"}));
}

}  // namespace
}  // namespace swivel::test
