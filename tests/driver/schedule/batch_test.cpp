// What must survive the cutting of a pass into batches, jobs and bands.
#include <algorithm>
#include <cstring>
#include <random>

#include "tests/driver/api/api_test.hpp"

namespace swivel::test {
namespace {

// A batch holds this many segments.
constexpr uint32_t kBatch = 16384;

class Batches : public OwnDeviceTest {
 protected:
  Owned<VkQueryPool> createPool(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics = 0) const {
    return create(device, vkCreateQueryPool, vkDestroyQueryPool,
                  {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, nullptr, 0, type, count, statistics});
  }
  Words resultsOf(VkQueryPool pool, uint32_t count, uint32_t values = 1) const {
    Words words(count * values);
    EXPECT_EQ(vkGetQueryPoolResults(device, pool, 0, count, 4 * words.size(), words.data(), 4 * values, 0), VK_SUCCESS);
    return words;
  }

  static constexpr uint32_t kWidth = 150, kHeight = 100;
  Image target{device, {VK_FORMAT_R32_UINT, {kWidth, kHeight}}};
  RenderPass pass{device, {.attachments = {{&target}}}};
};

// The draws are opaque, so most are hidden before they are shaded. A statistics query covers some in the middle.
TEST_F(Batches, EachQueryCountsItsOwnDrawsInMoreThanOneBatch) {
  constexpr uint32_t kQueries = kBatch / 2 + 500, kFirstCounted = 8000, kCounted = 300;
  const Pipeline pipeline(
      device, pass,
      {.vertex = coveringTriangle(), .fragment = writing("pushed"), .dynamic = {VK_DYNAMIC_STATE_SCISSOR}});
  const auto occlusion = createPool(VK_QUERY_TYPE_OCCLUSION, kQueries);
  const auto statistics = createPool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1,
                                     VK_QUERY_PIPELINE_STATISTIC_INPUT_ASSEMBLY_PRIMITIVES_BIT |
                                         VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT);
  std::minstd_rand random(1);
  Words samples(kQueries), counted(2), picture(kWidth * kHeight);
  device.run([&](VkCommandBuffer commands) {
    const auto draw = [&](uint32_t query) {
      const uint32_t width = 1 + random() % 20, height = 1 + random() % 20;
      const uint32_t x = random() % (kWidth - width), y = random() % (kHeight - height);
      const VkRect2D scissor{{int32_t(x), int32_t(y)}, {width, height}};
      vkCmdSetScissor(commands, 0, 1, &scissor);
      drawWith(commands, pipeline, query);
      for (uint32_t row = y; row < y + height; ++row) std::fill_n(&picture[row * kWidth + x], width, query);
      if (query - kFirstCounted < kCounted) counted = {counted[0] + 1, counted[1] + width * height};
      return width * height;
    };
    vkCmdResetQueryPool(commands, occlusion, 0, kQueries);
    vkCmdResetQueryPool(commands, statistics, 0, 1);
    pass.begin(commands);
    for (uint32_t query = 0; query < kQueries; ++query) {
      if (query == kFirstCounted) vkCmdBeginQuery(commands, statistics, 0, 0);
      if (query == kFirstCounted + kCounted) vkCmdEndQuery(commands, statistics, 0);
      draw(query);
      vkCmdBeginQuery(commands, occlusion, query, VK_QUERY_CONTROL_PRECISE_BIT);
      samples[query] = draw(query);
      vkCmdEndQuery(commands, occlusion, query);
    }
    vkCmdEndRenderPass(commands);
  });
  EXPECT_TRUE(resultsOf(occlusion, kQueries) == samples);
  EXPECT_EQ(resultsOf(statistics, 1, 2), counted);
  EXPECT_TRUE(wordsOf(target) == picture);
}

// Each row is a strip of one-pixel lines, in several segments.
TEST_F(Batches, AStipplePatternRunsOnAcrossJobsAndBatches) {
  constexpr uint32_t kLines = 149, kRows = 3, kPattern = 0x1c47;
  const VkPipelineRasterizationLineStateCreateInfoEXT lines{
      VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT,
      nullptr,
      VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT,
      VK_TRUE,
      3,
      kPattern};
  const Pipeline pipeline(device, pass,
                          {.vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
                               void main() {
                                 gl_Position = vec4((vec2(gl_VertexIndex, gl_InstanceIndex) + 0.5) / vec2(75, 50) - 1, 0, 1);
                               })"),
                           .fragment = writing("1"),
                           .topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP,
                           .raster = {.pNext = &lines}});
  Words expected(kWidth * kHeight);
  for (uint32_t row = 0; row < kRows; ++row) {
    for (uint32_t x = 0; x < kLines; ++x) expected[row * kWidth + x] = kPattern >> x / 3 % 16 & 1;
  }
  for (const uint32_t before : {0U, kBatch - 4}) {
    runPass(device, pass, [&](VkCommandBuffer commands) {
      pipeline.bind(commands);
      for (uint32_t draw = 0; draw < before; ++draw) vkCmdDraw(commands, 1, 1, 0, 0);
      vkCmdDraw(commands, kLines + 1, kRows, 0, 0);
    });
    EXPECT_TRUE(wordsOf(target) == expected) << "after " << before << " draws";
  }
}

// It has 4,224 tiles, so its first and last rows of tiles share bins.
TEST_F(Batches, TilesThatShareABinKeepTheirOwnDraws) {
  constexpr VkExtent2D kExtent = {8192, 2112};
  const Image large(device, {VK_FORMAT_R8_UINT, kExtent});
  for (const VkAttachmentLoadOp load : {VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_LOAD_OP_LOAD}) {
    const RenderPass wide(device, {.attachments = {{&large, clearWord(1), load}}});
    const Pipeline pipeline(
        device, wide,
        {.vertex = coveringTriangle(), .fragment = writing("pushed"), .dynamic = {VK_DYNAMIC_STATE_SCISSOR}});
    const int32_t left = load == VK_ATTACHMENT_LOAD_OP_CLEAR ? 0 : 100;
    runPass(device, wide, [&](VkCommandBuffer commands) {
      for (const int32_t top : {2100, 20}) {
        const VkRect2D scissor{{left, top}, {100, 1}};
        vkCmdSetScissor(commands, 0, 1, &scissor);
        drawWith(commands, pipeline, top / 10);
      }
    });
  }
  Picture expected{kExtent.width, kExtent.height, 1};
  std::memset(expected.bytes.data(), 1, expected.bytes.size());
  for (const uint32_t top : {2100, 20}) std::memset(expected.texel(0, top), top / 10, 200);
  EXPECT_TRUE(large.readBack() == expected);
}

}  // namespace
}  // namespace swivel::test
