// Compressed images hold only their blocks, and are decoded as they are read.
#include <unistd.h>

#include <fstream>

#include "tests/driver/transfer_commands/transfers.hpp"

// A sanitizer's own memory is in the resident size too.
extern "C" [[gnu::weak]] size_t __sanitizer_get_current_allocated_bytes();

namespace swivel::test {
namespace {

using namespace client;
using Compressed = LoaderTest;
constexpr VkFormat kBc1 = VK_FORMAT_BC1_RGB_UNORM_BLOCK;
constexpr size_t kMebibyte = size_t{1} << 20;

size_t residentBytes() {
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * sysconf(_SC_PAGESIZE);
}

// Every index is 0, which picks the first colour.
constexpr uint64_t kRedBlock = 0xf800;
constexpr uint64_t kGreenBlock = 0x07e0;

// Counts the red blocks of an array of BC1 images, by one texel of each.
class RedCounter {
 public:
  RedCounter(const Device& device, const Image& image, uint32_t counts)
      : image_(image),
        counts_(device, counts * sizeof(uint32_t)),
        sampler_(createSampler(device)),
        set_(device, {sampledTexture(image.view(), sampler_), storageBuffer(counts_)}),
        pipeline_(device, {.shader = compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, R"(
            layout(local_size_x = 16) in;
            layout(binding = 0) uniform sampler2DArray picture;
            layout(binding = 1) buffer Counts { uint counts[]; };
            layout(push_constant) uniform Which { uint which; };
            void main() {
              ivec3 at = ivec3(gl_GlobalInvocationID) * ivec3(4, 64, 1);
              float red = 0;
              for (int y = 0; y < 64; y += 4) red += texelFetch(picture, at + ivec3(1, y + 2, 0), 0).r;
              atomicAdd(counts[which], uint(red));
            })"),
                           .sets = {&set_}}) {}

  void record(VkCommandBuffer commands, uint32_t which) const {
    pipeline_.bind(commands);
    pipeline_.push(commands, which);
    vkCmdDispatch(commands, image_.extent().width / 64, image_.extent().height / 64, image_.info().layers);
  }
  std::vector<uint32_t> counts() const { return counts_.read<uint32_t>(); }

 private:
  const Image& image_;
  Buffer counts_;
  Owned<VkSampler> sampler_;
  DescriptorSet set_;
  Pipeline pipeline_;
};

TEST_F(Compressed, HalfAGibibyteIsSampledInLessThanOne) {
  constexpr uint32_t kLayers = 64;
  constexpr uint32_t kBlocks = 1024 * 1024;
  const size_t before = residentBytes();
  const Image image(device, {.format = kBc1, .extent = {4096, 4096}, .layers = kLayers});
  VkMemoryRequirements requirements;
  vkGetImageMemoryRequirements(device, image, &requirements);
  EXPECT_LT(requirements.size, 520 * kMebibyte);

  const Buffer red(device, std::vector(kBlocks, kRedBlock));
  const RedCounter counter(device, image, 1);
  device.run([&](VkCommandBuffer commands) {
    for (uint32_t layer = 0; layer < kLayers; ++layer) image.copyFrom(commands, red, {.layer = layer});
    barrier(commands);
    counter.record(commands, 0);
  });
  EXPECT_EQ(counter.counts()[0], kLayers * kBlocks);
  if (!__sanitizer_get_current_allocated_bytes) {
    EXPECT_LT(residentBytes(), before + 900 * kMebibyte);
  }
}

// The pages are in the cache by the second count, and nothing tells it of the writes.
TEST_F(Compressed, EachWriteShowsInTheNextDispatch) {
  constexpr uint32_t kBlocks = 64 * 64;
  const Image image(device, {.format = kBc1, .extent = {256, 256}, .layers = 2});
  const Buffer red(device, std::vector(kBlocks, kRedBlock));
  const Buffer green(device, std::vector(kBlocks, kGreenBlock));
  const auto alias = create(device, vkCreateBuffer, vkDestroyBuffer,
                            {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                             .size = sizeof kRedBlock,
                             .usage = VK_BUFFER_USAGE_TRANSFER_DST_BIT});
  ASSERT_EQ(vkBindBufferMemory(device, alias, image.memory(), 0), VK_SUCCESS);
  const RedCounter counter(device, image, 4);
  device.run([&](VkCommandBuffer commands) {
    const auto count = [&](uint32_t which) {
      barrier(commands);
      counter.record(commands, which);
      barrier(commands);
    };
    image.copyFrom(commands, red, {.layer = 0});
    image.copyFrom(commands, red, {.layer = 1});
    count(0);
    image.copyFrom(commands, green, {.layer = 1});
    count(1);
    // Swivel's images start with their first block.
    vkCmdUpdateBuffer(commands, alias, 0, sizeof kGreenBlock, &kGreenBlock);
    count(2);
    count(3);
  });
  EXPECT_EQ(counter.counts(), (std::vector<uint32_t>{2 * kBlocks, kBlocks, kBlocks - 1, kBlocks - 1}));
}

TEST_F(Compressed, AScaledBlitEqualsOneFromTheDecodedImage) {
  std::mt19937 random(1);
  constexpr VkExtent2D kExtent{300, 150};
  for (const auto& [format, decoded, bytes] :
       {std::tuple{VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_R8G8B8A8_UNORM, 75 * 38 * 16},
        {VK_FORMAT_BC4_UNORM_BLOCK, VK_FORMAT_R16_UNORM, 75 * 38 * 8},
        {VK_FORMAT_ASTC_6x5_UNORM_BLOCK, VK_FORMAT_R16G16B16A16_SFLOAT, 50 * 30 * 16}}) {
    const Image blocks(device, {.format = format, .extent = kExtent});
    const Image texels(device, {.format = decoded, .extent = kExtent});
    blocks.upload(randomBytes(random, bytes));
    blit(device, blocks, texels, {wholeBlit(blocks, texels)});
    for (const VkFilter filter : {VK_FILTER_NEAREST, VK_FILTER_LINEAR, VK_FILTER_CUBIC_EXT}) {
      for (const VkExtent2D extent : {VkExtent2D{7, 5}, {211, 97}, {640, 170}}) {
        const Image target(device, {.format = decoded, .extent = extent});
        const auto blitted = [&](const Image& source) {
          blit(device, source, target, {wholeBlit(source, target)}, filter);
          return target.readBack();
        };
        EXPECT_TRUE(blitted(blocks) == blitted(texels)) << format << ", filter " << filter << ", " << extent.width;
      }
    }
  }
}

}  // namespace
}  // namespace swivel::test
