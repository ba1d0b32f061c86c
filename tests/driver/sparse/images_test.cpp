#include <unistd.h>

#include <algorithm>
#include <cmath>

#include "tests/driver/sparse/sparse_test.hpp"

// A sanitizer's own memory is in the resident size too.
extern "C" [[gnu::weak]] size_t __sanitizer_get_current_allocated_bytes();

namespace swivel::test {
namespace {

constexpr VkImageUsageFlags kUsage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                                     VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT;
constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;

class SparseImages : public SparseTest {
 protected:
  Image sparseImage(ImageInfo info) const {
    info.flags |= kPartiallyResident;
    return {device, info};
  }
  VkExtent3D tileOf(const Image& image) const {
    return sparseRequirementsOf(device, image).formatProperties.imageGranularity;
  }
  // Gives memory to those tiles of a 2D image, outside its tail, for which `isResident` holds.
  Owned<VkDeviceMemory> bindWhere(const Image& image, const auto& isResident) const {
    const VkExtent3D tile = tileOf(image);
    std::vector<VkSparseImageMemoryBind> binds;
    for (uint32_t level = 0; level < sparseRequirementsOf(device, image).imageMipTailFirstLod; ++level) {
      for (int y = 0; y * tile.height < image.extent(level).height; ++y) {
        for (int x = 0; x * tile.width < image.extent(level).width; ++x) {
          if (isResident(x, y, level)) binds.push_back(tileBind(image, tile, {level}, {x, y, 0}, {}, binds.size()));
        }
      }
    }
    Owned<VkDeviceMemory> memory = allocateBlocks(device, image, binds.size());
    for (VkSparseImageMemoryBind& bind : binds) bind.memory = memory;
    check(bindTiles(device, image, binds), "bind tiles");
    return memory;
  }
  void clear(const Image& image, VkClearColorValue value) const {
    const VkImageSubresourceRange range = image.wholeRange();
    device.run([&](VkCommandBuffer commands) { vkCmdClearColorImage(commands, image, kGeneral, &value, 1, &range); });
  }
  void upload(const Image& image, const VkSparseImageMemoryBind& tile, const Words& words) const {
    const Buffer source(device, words);
    const VkBufferImageCopy region{0, 0, 0, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, tile.offset, tile.extent};
    device.run(
        [&](VkCommandBuffer commands) { vkCmdCopyBufferToImage(commands, source, image, kGeneral, 1, &region); });
  }
  static bool isChequered(int x, int y, uint32_t level) { return (x + y + level) % 2 == 0; }
  static void forEachTexel(VkExtent3D extent, const auto& visit) {
    for (uint32_t index = 0; index < extent.width * extent.height * extent.depth; ++index)
      visit(index, index % extent.width, index / extent.width % extent.height, index / extent.width / extent.height);
  }

  // The image has two or three tiles along each axis, the last of them partial, and fewer blocks of memory than tiles.
  void followModel(const ImageInfo& info) {
    constexpr uint32_t kBlocks = 4;
    const Image image = sparseImage(info);
    const VkExtent3D tile = tileOf(image);
    const VkExtent3D extent{info.extent.width, info.extent.height, info.depth};
    const auto memory = allocateBlocks(device, image, kBlocks);
    std::vector<Words> blocks;
    int table[3][3][3];
    std::fill_n(&table[0][0][0], 27, kUnbound);
    const auto bind = [&](VkOffset3D at, int block) {
      table[at.z][at.y][at.x] = block;
      const auto one = tileBind(image, tile, {}, at, block == kUnbound ? VK_NULL_HANDLE : VkDeviceMemory(memory),
                                std::max(block, 0));
      check(bindTiles(device, image, {&one, 1}), "bind a tile");
      return one;
    };
    const auto texelAt = [&](uint32_t x, uint32_t y, uint32_t z) {
      const int block = table[z / tile.depth][y / tile.height][x / tile.width];
      const uint32_t index = (z % tile.depth * tile.height + y % tile.height) * tile.width + x % tile.width;
      return block == kUnbound ? nullptr : &blocks[block][index];
    };
    const auto anyTile = [&] {
      return VkOffset3D{int(below(extent.width) / tile.width), int(below(extent.height) / tile.height),
                        int(below(extent.depth) / tile.depth)};
    };
    for (int block = 0; block < int(kBlocks); ++block)
      upload(image, bind({}, block), blocks.emplace_back(noise(kBlockWords)));

    for (uint32_t step = 0; step < 40; ++step) {
      bind(anyTile(), int(below(kBlocks + 1)) - 1);
      const VkSparseImageMemoryBind target = tileBind(image, tile, {}, anyTile(), {}, 0);
      if (step % 8 == 7) {
        clear(image, {.uint32 = {step}});
        forEachTexel(extent, [&](uint32_t, uint32_t x, uint32_t y, uint32_t z) {
          if (uint32_t* texel = texelAt(x, y, z)) *texel = step;
        });
      } else {
        const Words words = noise(kBlockWords);
        upload(image, target, words);
        forEachTexel(target.extent, [&](uint32_t index, uint32_t x, uint32_t y, uint32_t z) {
          if (uint32_t* texel = texelAt(target.offset.x + x, target.offset.y + y, target.offset.z + z))
            *texel = words[index];
        });
      }
      Words expected;
      forEachTexel(extent, [&](uint32_t, uint32_t x, uint32_t y, uint32_t z) {
        expected.push_back(texelAt(x, y, z) ? *texelAt(x, y, z) : 0);
      });
      ASSERT_TRUE(wordsOf(image) == expected) << "step " << step;
    }
  }
};

TEST_F(SparseImages, FollowAModelOfTilesIn2D) { followModel({VK_FORMAT_R32_UINT, {300, 200}}); }

TEST_F(SparseImages, FollowAModelOfTilesIn3D) {
  followModel(
      {.format = VK_FORMAT_R32_UINT, .extent = {70, 40}, .depth = 20, .usage = kUsage, .type = VK_IMAGE_TYPE_3D});
}

TEST_F(SparseImages, HaveTheStandardShapes) {
  const auto shapeOf = [&](VkFormat format, VkImageType type, int samples) {
    uint32_t count = 1;
    VkSparseImageFormatProperties properties{};
    vkGetPhysicalDeviceSparseImageFormatProperties(device.physical(), format, type, VkSampleCountFlagBits(samples),
                                                   VK_IMAGE_USAGE_SAMPLED_BIT, VK_IMAGE_TILING_OPTIMAL, &count,
                                                   &properties);
    const auto [width, height, depth] = properties.imageGranularity;
    return Words{width, height, depth};
  };
  // For each texel size: 3D, and then 1, 2, 4 and 8 samples.
  const std::pair<VkFormat, std::vector<Words>> table[] = {
      {VK_FORMAT_R8_UINT, {{64, 32, 32}, {256, 256, 1}, {128, 256, 1}, {128, 128, 1}, {64, 128, 1}}},
      {VK_FORMAT_R16_UINT, {{32, 32, 32}, {256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}}},
      {VK_FORMAT_R32_UINT, {{32, 32, 16}, {128, 128, 1}, {64, 128, 1}, {64, 64, 1}, {32, 64, 1}}},
      {VK_FORMAT_R32G32_UINT, {{32, 16, 16}, {128, 64, 1}, {64, 64, 1}, {64, 32, 1}, {32, 32, 1}}},
      {VK_FORMAT_R32G32B32A32_UINT, {{16, 16, 16}, {64, 64, 1}, {32, 64, 1}, {32, 32, 1}, {16, 32, 1}}}};
  for (const auto& [format, shapes] : table) {
    EXPECT_EQ(shapeOf(format, VK_IMAGE_TYPE_3D, 1), shapes[0]);
    for (int index = 0; index < 4; ++index) EXPECT_EQ(shapeOf(format, VK_IMAGE_TYPE_2D, 1 << index), shapes[index + 1]);
  }
  EXPECT_EQ(shapeOf(VK_FORMAT_BC1_RGB_UNORM_BLOCK, VK_IMAGE_TYPE_2D, 1), (Words{512, 256, 1}));
  EXPECT_EQ(shapeOf(VK_FORMAT_R8G8B8_UNORM, VK_IMAGE_TYPE_2D, 1), Words(3));
}

TEST_F(SparseImages, AMipTailMovesBetweenLayersWithItsMemory) {
  const Image image = sparseImage({.format = VK_FORMAT_R32_UINT, .extent = {1024, 200}, .levels = 11, .layers = 2});
  const VkSparseImageMemoryRequirements tail = sparseRequirementsOf(device, image);
  ASSERT_EQ(tail.imageMipTailFirstLod, 1);
  const auto memory = allocateBlocks(device, image, tail.imageMipTailSize / kSparseBlock);
  VkSparseMemoryBind binds[] = {{tail.imageMipTailOffset, tail.imageMipTailSize, memory},
                                {tail.imageMipTailOffset + tail.imageMipTailStride, tail.imageMipTailSize}};
  ASSERT_EQ(bindBlocks(device, image, binds), VK_SUCCESS);
  std::vector<Picture> levels;
  for (uint32_t level = 0; level < 11; ++level) {
    Picture& picture = levels.emplace_back(Picture{image.extent(level).width, image.extent(level).height});
    for (uint8_t& byte : picture.bytes) byte = uint8_t(random());
    image.upload(picture.bytes, {.level = level});
  }
  std::swap(binds[0].memory, binds[1].memory);
  ASSERT_EQ(bindBlocks(device, image, binds), VK_SUCCESS);
  for (uint32_t level = 0; level < 11; ++level) {
    const Picture zeros{levels[level].width, levels[level].height};
    EXPECT_TRUE(picturesMatch(image.readBack({.level = level}), zeros));
    EXPECT_TRUE(picturesMatch(image.readBack({.level = level, .layer = 1}), level == 0 ? zeros : levels[level]));
  }
}

TEST_F(SparseImages, ShadersWriteAliasesButNotHoles) {
  const Image image = sparseImage({.format = VK_FORMAT_R32_UINT, .extent = {384, 128}, .usage = kUsage});
  const auto memory = allocateBlocks(device, image, 1);
  const std::array binds{tileBind(image, tileOf(image), {}, {0, 0, 0}, memory, 0),
                         tileBind(image, tileOf(image), {}, {2, 0, 0}, memory, 0)};
  ASSERT_EQ(bindTiles(device, image, binds), VK_SUCCESS);
  clear(image, {.uint32 = {1}});
  const Buffer results(device, 3 * sizeof(uint32_t));
  dispatch(R"(
      layout(binding = 0, r32ui) uniform volatile uimage2D image;
      layout(binding = 1) writeonly buffer Results { uint results[]; };
      void main() {
        const uint tile = gl_WorkGroupID.x;
        const ivec2 at = ivec2(129 * tile, 0);
        imageStore(image, at, uvec4(10 + tile));
        imageAtomicAdd(image, at, 10);
        uvec4 texel;
        const bool isResident = sparseTexelsResidentARB(sparseImageLoadARB(image, at, texel));
        results[tile] = texel.x + (isResident ? 100 : 0);
      })",
           {storageImage(image.view()), storageBuffer(results)}, 3);
  EXPECT_EQ(results.read<uint32_t>(), (Words{120, 0, 122}));
  const Words row = wordsOf(image);
  for (const int first : {0, 256}) EXPECT_EQ(Words(&row[first], &row[first + 4]), (Words{20, 1, 22, 1}));
  EXPECT_EQ(row[129], 0);
  recordForMatrix(results.mapped());
}

TEST_F(SparseImages, AnAliasSeesWhatAPassDrewEvenOnceTheImageIsGone) {
  const ImageInfo info{VK_FORMAT_R32_UINT, {128, 128}};
  const Image alias = sparseImage(info);
  const Image later = sparseImage(info);
  const auto memory = allocateBlocks(device, alias, 1);
  const auto bind = [&](const Image& image, VkDeviceMemory to) {
    const VkSparseImageMemoryBind one = tileBind(image, tileOf(image), {}, {}, to, 0);
    check(bindTiles(device, image, {&one, 1}), "bind a tile");
  };
  {
    const Image target = sparseImage(info);
    bind(target, memory);
    bind(alias, memory);
    const RenderPass pass(device, {.attachments = {{&target, clearWord(1)}}});
    const Pipeline pipeline(device, pass, {.vertex = coveringTriangle(), .fragment = writing("pushed")});
    const Buffer seen(device, kSparseBlock);
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      drawWith(commands, pipeline, 5);
      vkCmdEndRenderPass(commands);
      barrier(commands);
      alias.copyTo(commands, seen);
    });
    EXPECT_TRUE(seen.read<uint32_t>() == Words(kBlockWords, 5));
    bind(alias, VK_NULL_HANDLE);
    clear(target, {.uint32 = {6}});
  }
  bind(later, memory);
  EXPECT_TRUE(wordsOf(later) == Words(kBlockWords, 6));
  EXPECT_TRUE(wordsOf(alias) == Words(kBlockWords));
}

// Three triangles at one depth add up where they are farther than the stored depth. In a hole, that stays 0.
TEST_F(SparseImages, EachPrimitiveFindsZeroInTheHolesOfAnAttachment) {
  for (const int degrees : {0, 90, 180, 270}) {
    const Image depth = sparseImage({VK_FORMAT_D32_SFLOAT, {200, 150}});
    const Image color = sparseImage({VK_FORMAT_R32_SFLOAT, {200, 150}});
    const auto depthMemory = bindWhere(depth, [](int x, int, uint32_t) { return x == 0; });
    const auto colorMemory = bindWhere(color, [](int, int y, uint32_t) { return y == 0; });
    const RenderPass pass(
        device, {.attachments = {{&color, {.color = {{1}}}}, {&depth, {.depthStencil = {0.25F}}}}, .degrees = degrees});
    const Pipeline pipeline(
        device, pass,
        {.vertex = coveringTriangle(),
         .fragment =
             compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) out vec4 c; void main() { c = vec4(1); }"),
         .depthStencil = {.depthTestEnable = VK_TRUE,
                          .depthWriteEnable = VK_TRUE,
                          .depthCompareOp = VK_COMPARE_OP_GREATER},
         .blends = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD, {}, {}, {}, kAllChannels}}});
    runPass(device, pass, [&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      vkCmdDraw(commands, 3, 3, 0, 0);
    });
    Words colors;
    Words depths;
    forEachTexel({200, 150, 1}, [&](uint32_t, uint32_t x, uint32_t y, uint32_t) {
      colors.push_back(std::bit_cast<uint32_t>(y >= 128 ? 0.0F : x < 128 ? 2.0F : 4.0F));
      depths.push_back(std::bit_cast<uint32_t>(x < 128 ? 0.5F : 0.0F));
    });
    EXPECT_TRUE(wordsOf(color) == colors) << degrees;
    EXPECT_TRUE(wordsOf(depth) == depths) << degrees;
  }
}

TEST_F(SparseImages, AResolveReadsZerosFromHolesAndLeavesItsOwn) {
  const Image samples = sparseImage({.extent = {200, 150}, .samples = VK_SAMPLE_COUNT_4_BIT});
  const Image resolved = sparseImage({.extent = {200, 150}});
  const auto sampleMemory = bindWhere(samples, isChequered);
  const auto resolvedMemory = bindWhere(resolved, isChequered);
  const RenderPass pass(device, {.attachments = {{&samples, {.color = {{1, 1, 1, 1}}}}, {&resolved}}});
  runPass(device, pass, [](VkCommandBuffer) {});
  Words expected;
  forEachTexel({200, 150, 1}, [&](uint32_t, int x, int y, uint32_t) {
    expected.push_back(isChequered(x / 64, y / 64, 0) && isChequered(x / 128, y / 128, 0) ? ~0U : 0);
  });
  EXPECT_TRUE(wordsOf(resolved) == expected);
}

TEST_F(SparseImages, RotatedCopiesAndBlitsKeepToTheResidentTiles) {
  const Image image = sparseImage({.extent = {300, 256}, .levels = 2});
  const auto memory = bindWhere(image, isChequered);
  const Picture white{256, 300, 4, std::vector<uint8_t>(size_t{256} * 300 * 4, 255)};
  image.upload(white.bytes, {.degrees = 90});
  image.generateMipmaps();
  for (const uint32_t level : {0, 1}) {
    Picture expected{image.extent(level).width, image.extent(level).height};
    forEachTexel({expected.width, expected.height, 1}, [&](uint32_t, int x, int y, uint32_t) {
      const bool isWhite =
          isChequered(x / 128, y / 128, level) && isChequered((x << level) / 128, (y << level) / 128, 0);
      std::fill_n(expected.texel(x, y), 4, isWhite ? 255 : 0);
    });
    EXPECT_TRUE(picturesMatch(image.readBack({.level = level}), expected));
  }
}

TEST_F(SparseImages, LargeImagesTakeNoMappingsAndMemoryOnlyForTheirResidentTiles) {
  const auto residentBytes = [] { return numberIn("/proc/self/statm", 1) * sysconf(_SC_PAGESIZE); };
  const Image image = sparseImage({.extent = {16384, 16384}, .layers = 3});
  const auto memory = allocateBlocks(device, image, 256);
  const uint64_t before = residentBytes();
  // Sixteen bands of 16 MiB take turns, and each clear covers all 3 GiB.
  for (int32_t band = 0; band < 16; ++band) {
    VkSparseImageMemoryBind bind{{VK_IMAGE_ASPECT_COLOR_BIT, 0, 2}, {0, band * 256, 0}, {16384, 256, 1}, memory};
    ASSERT_EQ(bindTiles(device, image, {&bind, 1}), VK_SUCCESS);
    clear(image, {.float32 = {1, 1, 1, 1}});
    bind.memory = VK_NULL_HANDLE;
    ASSERT_EQ(bindTiles(device, image, {&bind, 1}), VK_SUCCESS);
  }
  if (__sanitizer_get_current_allocated_bytes) return;
  EXPECT_LT(residentBytes(), before + (uint64_t{128} << 20));

  const auto mappings = [] {
    std::ifstream maps("/proc/self/maps");
    return std::count(std::istreambuf_iterator<char>(maps), {}, '\n');
  };
  const ptrdiff_t mappingsBefore = mappings();
  const auto scattered = bindWhere(image, isChequered);
  EXPECT_LT(mappings(), mappingsBefore + 100);
}

TEST_F(SparseImages, MisuseIsNamed) {
  const Image image = sparseImage({.extent = {256, 256}, .levels = 3});
  const auto memory = allocateBlocks(device, image, 1);
  const auto bind = [&](uint32_t level, VkOffset3D offset, VkExtent3D extent) {
    const VkSparseImageMemoryBind one{{VK_IMAGE_ASPECT_COLOR_BIT, level, 0}, offset, extent, memory};
    return bindTiles(device, image, {&one, 1});
  };
  EXPECT_NE(bind(0, {64, 0, 0}, {128, 128, 1}), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "extent-01108", "multiple of 128"));
  EXPECT_NE(bind(0, {0, 256, 0}, {128, 128, 1}), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "extent-01108", "along y"));
  EXPECT_NE(bind(2, {}, {64, 64, 1}), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "subresource-01722", "mip tail"));
  EXPECT_NE(bind(0, {}, {256, 128, 1}), VK_SUCCESS);
  EXPECT_TRUE(reported(device, "size-01102", "do not fit"));
  EXPECT_THROW(sparseImage({.extent = {16384, 16384}, .layers = 4}), VulkanError);
}

using Residency = SparseImages;

// Each query is near a corner of tiles, a quarter of a texel from the centre of one.
TEST_F(Residency, CountsEveryTexelThatAFilterWeighs) {
  constexpr uint32_t kQueries = 512;
  for (const VkFormat format : {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_BC3_UNORM_BLOCK, VK_FORMAT_ASTC_6x5_UNORM_BLOCK}) {
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    const VkExtent3D tile = tileOf(sparseImage({.format = format, .usage = usage}));
    const Image image =
        sparseImage({.format = format, .extent = {4 * tile.width, 4 * tile.height}, .levels = 2, .usage = usage});
    const auto hasMemory = [](int x, int y, uint32_t level) { return (x + 2 * y + level) % 3 != 0; };
    const auto memory = bindWhere(image, hasMemory);
    // A border is resident.
    const auto isResident = [&](int x, int y, uint32_t level) {
      const bool isInside = uint32_t(x) < image.extent(level).width && uint32_t(y) < image.extent(level).height;
      return !isInside || hasMemory(x / int(tile.width), y / int(tile.height), level);
    };
    const auto areResident = [&](float x, float y, uint32_t level) {
      const auto left = int(std::floor(x / float(1 << level) - 0.5F));
      const auto top = int(std::floor(y / float(1 << level) - 0.5F));
      return isResident(left, top, level) && isResident(left + 1, top, level) && isResident(left, top + 1, level) &&
             isResident(left + 1, top + 1, level);
    };
    std::vector<float> positions;
    Words expected;
    while (expected.size() < kQueries) {
      const float x = positions.emplace_back(float(below(5) * tile.width + below(6)) - 2.75F);
      const float y = positions.emplace_back(float(below(5) * tile.height + below(6)) - 2.75F);
      const bool first = areResident(x, y, 0);
      const bool second = areResident(x, y, 1);
      expected.push_back(
          first | (first && second) << 1 | second << 2 | first << 3 |
          isResident(std::clamp<int>(x, 0, 4 * tile.width - 1), std::clamp<int>(y, 0, 4 * tile.height - 1), 0) << 4);
    }
    VkSamplerCreateInfo info = samplerInfo(VK_FILTER_LINEAR, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER);
    info.borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    const auto sampler = createSampler(device, info);
    const Buffer inputs(device, positions);
    const Buffer results(device, kQueries * sizeof(uint32_t));
    dispatch(R"(
        #extension GL_ARB_sparse_texture_clamp : require
        layout(local_size_x = 64) in;
        layout(binding = 0) uniform sampler2D picture;
        layout(binding = 1) readonly buffer Positions { vec2 positions[]; };
        layout(binding = 2) writeonly buffer Results { uint results[]; };
        uint bit(int code, int number) { return sparseTexelsResidentARB(code) ? 1 << number : 0; }
        void main() {
          const vec2 position = positions[gl_GlobalInvocationID.x];
          const vec2 at = position / textureSize(picture, 0);
          vec4 texel;
          results[gl_GlobalInvocationID.x] =
              bit(sparseTextureLodARB(picture, at, 0, texel), 0) | bit(sparseTextureLodARB(picture, at, 0.5, texel), 1) |
              bit(sparseTextureGradClampARB(picture, at, vec2(0), vec2(0), 1, texel), 2) |
              bit(sparseTextureGatherARB(picture, at, texel), 3) |
              bit(sparseTexelFetchARB(picture, clamp(ivec2(position), ivec2(0), textureSize(picture, 0) - 1), 0, texel), 4);
        })",
             {sampledTexture(image.view(), sampler), storageBuffer(inputs), storageBuffer(results)}, kQueries / 64);
    EXPECT_EQ(results.read<uint32_t>(), expected) << format;
    recordForMatrix(results.mapped());
  }
}

}  // namespace
}  // namespace swivel::test
