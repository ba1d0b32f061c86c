// Optional features that no other file is about.
#include <numeric>

#include "tests/driver/api/imported_buffer.hpp"

namespace swivel::test {
namespace {

constexpr VkImageCreateFlags kViewedAsBlocks = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT |
                                               VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;

class Extensions : public LoaderTest {
 protected:
  void dispatch(const DescriptorSet& set, const std::string& source, uint32_t groups = 1) const {
    const Pipeline pipeline(device, {.shader = computing(source), .sets = {&set}});
    device.run([&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      vkCmdDispatch(commands, groups, 1, 1);
    });
  }
};

TEST_F(Extensions, RotatedCopiesStayInsideImportedMemory) {
  for (const VkFormat format :
       {VK_FORMAT_R8_UINT, VK_FORMAT_R8G8B8_UINT, VK_FORMAT_R32_UINT, VK_FORMAT_R32G32B32_UINT}) {
    for (const int degrees : kRotations) {
      for (const VkExtent2D extent : {VkExtent2D{8, 8}, {2, 32}, {64, 3}}) {
        const Image image(device, {.format = format, .extent = rotated(extent, degrees)});
        const size_t size = size_t{extent.width} * extent.height * texelSizeOf(format);
        const ImportedBuffer from(device, size);
        const ImportedBuffer to(device, size);
        std::iota(from.bytes().begin(), from.bytes().end(), uint8_t{1});
        device.run([&](VkCommandBuffer commands) {
          image.copyFrom(commands, from, {.degrees = degrees});
          barrier(commands);
          image.copyTo(commands, to, {.degrees = degrees});
        });
        EXPECT_TRUE(std::ranges::equal(from.bytes(), to.bytes())) << "format " << format << " at " << degrees;
      }
    }
  }
}

TEST_F(Extensions, WideImageAtomicsCarryBetweenWords) {
  const Image image(device, {.format = VK_FORMAT_R64_UINT,
                             .extent = {2, 1},
                             .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  device.run([&](VkCommandBuffer commands) {
    const VkClearColorValue words{.uint32 = {5, 1}};
    const VkImageSubresourceRange range = image.wholeRange();
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &words, 1, &range);
  });
  const Buffer results(device, 24);
  const DescriptorSet set(device, {storageImage(image.view()), storageBuffer(results)});
  const std::string head = R"(
      #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
      #extension GL_EXT_shader_image_int64 : require
      layout(binding = 0, r64ui) uniform u64image2D counters;
      layout(binding = 1) buffer Results { uint64_t sum, stored, alpha; };)";
  dispatch(set, head + R"(
      layout(local_size_x = 32) in;
      void main() {
        imageAtomicAdd(counters, ivec2(0), 0x80000000UL);
        imageStore(counters, ivec2(1, 0), u64vec4(0x123456789UL));
      })");
  dispatch(set, head + R"(
      void main() {
        sum = imageLoad(counters, ivec2(0)).r;
        stored = imageLoad(counters, ivec2(1, 0)).r;
        alpha = imageLoad(counters, ivec2(0)).a;
      })");
  EXPECT_EQ(results.read<uint64_t>(), (std::vector<uint64_t>{0x11'0000'0005, 0x1'2345'6789, 1}));
}

TEST_F(Extensions, HalfAtomicsLeaveTheirNeighboursAlone) {
  const Buffer halves(device, std::vector<uint16_t>{0, 0, 0, 0x1234, 0, 0});
  dispatch({device, {storageBuffer(halves)}}, R"(
      #extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
      #extension GL_EXT_shader_atomic_float : require
      #extension GL_EXT_shader_atomic_float2 : require
      #extension GL_KHR_memory_scope_semantics : require
      layout(local_size_x = 32) in;
      layout(binding = 0) buffer Halves { float16_t sum, least, most, untouched, spare, swapped; };
      void main() {
        float16_t lane = float16_t(gl_LocalInvocationIndex + 1);
        atomicAdd(sum, 0.5hf);
        atomicMin(least, -lane);
        atomicMax(most, lane);
        atomicExchange(swapped, 1.0hf);
      })");
  // 16, -32, 32 and 1.
  EXPECT_EQ(halves.read<uint16_t>(), (std::vector<uint16_t>{0x4c00, 0xd000, 0x5000, 0x1234, 0, 0x3c00}));
}

TEST_F(Extensions, AViewsMinimumLodHidesTheLevelsBeforeIt) {
  const Image image(device, {.format = VK_FORMAT_R8_UINT, .extent = {8, 1}, .levels = 4});
  for (uint32_t level = 0; level < 4; ++level)
    image.upload(std::vector<uint8_t>(8 >> level, 10 + level), {.level = level});
  const VkImageViewMinLodCreateInfoEXT limit{VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, nullptr, 2.25F};
  const auto view = create(device, vkCreateImageView, vkDestroyImageView,
                           {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
                            &limit,
                            0,
                            image,
                            VK_IMAGE_VIEW_TYPE_2D,
                            VK_FORMAT_R8_UINT,
                            {},
                            {VK_IMAGE_ASPECT_COLOR_BIT, 1, 3, 0, 1}});
  const auto sampler = createSampler(device, samplerInfo(VK_FILTER_NEAREST));
  const Buffer results(device, 24);
  dispatch({device, {sampledTexture(view, sampler), storageBuffer(results)}}, R"(
      layout(local_size_x = 3) in;
      layout(binding = 0) uniform usampler2D picture;
      layout(binding = 1) buffer Results { uint sampled[3], fetched[3]; };
      void main() {
        int level = int(gl_LocalInvocationIndex);
        sampled[level] = textureLod(picture, vec2(0), level).r;
        fetched[level] = texelFetch(picture, ivec2(0), level).r;
      })");
  EXPECT_EQ(results.read<uint32_t>(), (Words{12, 12, 13, 0, 12, 13}));
}

// Every index of these BC1 blocks is 0, which picks the first colour. It is green, red or blue in 5:6:5.
TEST_F(Extensions, BlocksWrittenThroughAnUncompressedViewAreSampledWithoutAnImageBarrier) {
  const Image image(
      device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
               .extent = {16, 16},
               .levels = 2,
               .layers = 2,
               .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
               .flags = kViewedAsBlocks});
  const auto blocks =
      image.createView(VK_IMAGE_VIEW_TYPE_2D, {VK_IMAGE_ASPECT_COLOR_BIT, 1, 1, 1, 1}, VK_FORMAT_R32G32_UINT);
  const auto sampler = createSampler(device);
  const Buffer result(device, 8);
  const DescriptorSet set(device, {storageImage(blocks), sampledTexture(image.view(), sampler), storageBuffer(result)});
  const auto rightCorners = [&] {
    dispatch(set, R"(
        layout(binding = 1) uniform sampler2DArray picture;
        layout(binding = 2) buffer Result { uint corners[2]; };
        void main() { for (int i = 0; i < 2; ++i) corners[i] = packUnorm4x8(texelFetch(picture, ivec3(7, 7 * i, 1), 1)); })");
    return result.read<uint32_t>();
  };

  const VkRenderingAttachmentInfo target{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                         .imageView = blocks,
                                         .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
                                         .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                         .clearValue = clearWord(0x07E0)};
  const VkRenderingInfo rendering{VK_STRUCTURE_TYPE_RENDERING_INFO, nullptr, 0, {{}, {2, 2}}, 1, 0, 1, &target};
  device.run([&](VkCommandBuffer commands) {
    vkCmdBeginRendering(commands, &rendering);
    vkCmdEndRendering(commands);
  });
  EXPECT_EQ(rightCorners(), (Words{0xFF00FF00, 0xFF00FF00}));

  dispatch(set, R"(
      layout(binding = 0, rg32ui) uniform uimage2D blocks;
      void main() { imageStore(blocks, ivec2(1, 0), uvec4(0xF800, 0, 0, 0)); })");
  EXPECT_EQ(rightCorners(), (Words{0xFF0000FF, 0xFF00FF00}));

  const Image likeBlocks(device, {.format = VK_FORMAT_R32G32_UINT, .extent = {2, 2}});
  const RenderPass blue(device, {.attachments = {{&likeBlocks, clearWord(0x001F)}}});
  const auto framebuffer =
      create(device, vkCreateFramebuffer, vkDestroyFramebuffer,
             {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, blue, 1, blocks.address(), 2, 2, 1});
  VkRenderPassBeginInfo begin = blue.beginInfo();
  begin.framebuffer = framebuffer;
  device.run([&](VkCommandBuffer commands) {
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdEndRenderPass(commands);
  });
  EXPECT_EQ(rightCorners(), (Words{0xFFFF0000, 0xFFFF0000}));
}

// As above. The green is added up one by one, by many workgroups at once.
TEST_F(Extensions, BlocksWrittenInOneSubpassAreSampledInTheNext) {
  const Image image(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                             .extent = {4, 4},
                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                             .flags = kViewedAsBlocks});
  const auto blocks = image.createView(VK_IMAGE_VIEW_TYPE_2D, image.wholeRange(), VK_FORMAT_R32G32_UINT);
  const Image likeBlocks(device, {.format = VK_FORMAT_R32G32_UINT});
  const Image target = wordImage(device);
  const RenderPass pass(device,
                        {.attachments = {{.image = &likeBlocks, .clear = clearWord(0x07E0), .view = blocks}, {&target}},
                         .subpasses = {{.colors = {0}}, {.colors = {1}}}});
  const auto sampler = createSampler(device);
  const DescriptorSet set(device, {sampledTexture(image.view(), sampler)});
  const Pipeline pipeline(device, pass,
                          {.vertex = coveringTriangle(),
                           .fragment = writing("packUnorm4x8(texelFetch(picture, ivec2(0), 0))",
                                               "layout(binding = 0) uniform sampler2D picture;"),
                           .sets = {&set},
                           .subpass = 1});
  runPass(device, pass, [&](VkCommandBuffer commands) {
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    drawWith(commands, pipeline);
  });
  EXPECT_EQ(wordsOf(target), Words{0xFF00FF00});
}

TEST_F(Extensions, BlocksChangedByAtomicsAreSampled) {
  const Image image(device, {.format = VK_FORMAT_BC1_RGB_UNORM_BLOCK,
                             .extent = {8, 4},
                             .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT,
                             .flags = kViewedAsBlocks});
  const auto blocks = image.createView(VK_IMAGE_VIEW_TYPE_2D, image.wholeRange(), VK_FORMAT_R64_UINT);
  const Image plain(device, {.format = VK_FORMAT_R64_UINT, .extent = {2, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  Descriptor secondElement = storageImage(blocks);
  secondElement.continuesArray = true;
  const auto sampler = createSampler(device);
  const Buffer result(device, 8);
  const DescriptorSet set(device, {storageImage(plain.view()), secondElement, sampledTexture(image.view(), sampler),
                                   storageBuffer(result)});
  const auto colorsAfter = [&](const std::string& statement, uint32_t groups) {
    dispatch(set,
             R"(
        #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
        #extension GL_EXT_shader_image_int64 : require
        #extension GL_EXT_nonuniform_qualifier : require
        #extension GL_KHR_memory_scope_semantics : require
        layout(local_size_x = 2) in;
        layout(binding = 0, r64ui) uniform u64image2D images[2];
        void main() {)" +
                 statement + "}",
             groups);
    dispatch(set, R"(
        layout(binding = 1) uniform sampler2D picture;
        layout(binding = 2) buffer Result { uint colors[2]; };
        void main() { for (int i = 0; i < 2; ++i) colors[i] = packUnorm4x8(texelFetch(picture, ivec2(4 * i, 0), 0)); })");
    return result.read<uint32_t>();
  };
  EXPECT_EQ(colorsAfter("imageAtomicStore(images[1], ivec2(gl_LocalInvocationIndex, 0), "
                        "uint64_t(gl_LocalInvocationIndex == 0 ? 0xF800 : 0), gl_ScopeDevice, 0, 0);",
                        1),
            (Words{0xFF0000FF, 0xFF000000}));
  EXPECT_EQ(colorsAfter("imageAtomicAdd(images[nonuniformEXT(gl_LocalInvocationIndex)], ivec2(1, 0), 1UL);", 0x07E0),
            (Words{0xFF0000FF, 0xFF00FF00}));
}

TEST_F(Extensions, ASmoothLinesAlphaIsTheShareOfEachPixelThatItCovers) {
  // From (0.25, 1.75) to (3.5, 1.75), 1.5 wide, in a picture of 4x4.
  const Spirv line = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      void main() { gl_Position = vec4(vec2(gl_VertexIndex == 0 ? 0.25 : 3.5, 1.75) / 2 - 1, 0, 1); })");
  const Spirv white = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(location = 0) out vec4 color;
      void main() { color = vec4(1, 1, 1, 0.8); })");
  const VkPipelineRasterizationLineStateCreateInfoEXT smooth{
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT, nullptr,
      VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT};
  constexpr float kColumns[] = {0.75F, 1, 1, 0.5F};
  constexpr float kRows[] = {0, 1, 0.5F, 0};
  for (const int degrees : kRotations) {
    const Image image(device, {.extent = {4, 4}});
    const RenderPass pass(device, {.attachments = {{&image}}, .degrees = degrees});
    const Pipeline pipeline(device, pass,
                            {.vertex = line,
                             .fragment = white,
                             .topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                             .raster = {.pNext = &smooth, .lineWidth = 1.5F}});
    runPass(device, pass, [&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      vkCmdDraw(commands, 2, 1, 0, 0);
    });
    const Picture picture = image.readBack({.degrees = degrees});
    for (size_t pixel = 0; pixel < 16; ++pixel)
      EXPECT_NEAR(picture.bytes[4 * pixel + 3], 204 * kColumns[pixel % 4] * kRows[pixel / 4], 0.5)
          << pixel << " at " << degrees;
  }
}

TEST(CalibratedTimestamps, TheDevicesTimeIsTheMonotonicClock) {
  const Device device({.instance = {testedManifest()}, .extensions = {VK_EXT_CALIBRATED_TIMESTAMPS_EXTENSION_NAME}});
  const VkCalibratedTimestampInfoEXT domain{VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, nullptr,
                                            VK_TIME_DOMAIN_DEVICE_EXT};
  uint64_t time = 0;
  uint64_t deviation = 0;
  const uint64_t before = monotonicNanoseconds();
  ASSERT_EQ(SWIVEL_COMMAND(device, vkGetCalibratedTimestampsEXT)(device, 1, &domain, &time, &deviation), VK_SUCCESS);
  EXPECT_LE(before, time);
  EXPECT_LE(time, monotonicNanoseconds());
}

}  // namespace
}  // namespace swivel::test
