// Rules of rasterisation that only exact values show.
#include <algorithm>

#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using namespace client;

class FineRules : public LoaderTest {
 protected:
  static constexpr uint32_t kSize = 256;

  // Covers the target with a slope whose depths run from `near` to `far`.
  static Spirv slope(const std::string& near = "0", const std::string& far = "1") {
    return compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
        layout(location = 0) out vec2 pixel;
        void main() {
          vec2 corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2;
          pixel = corner * 256;
          gl_Position = vec4(corner * 2 - 1, mix()" + near +
                                                       ", " + far + ", dot(corner, vec2(0.7, 0.29))), 1); }");
  }

  // Draws a triangle with each pipeline, and gives the target's floats.
  std::vector<float> draw(const std::vector<GraphicsPipelineInfo>& infos, VkFormat format = VK_FORMAT_D16_UNORM) {
    const Image target(device, {.format = VK_FORMAT_R32_SFLOAT, .extent = {kSize, kSize}});
    const Image depth(device, {.format = format, .extent = {kSize, kSize}});
    const RenderPass pass(device, {.attachments = {{&target}, {&depth, {.depthStencil = {1}}}}});
    std::vector<Pipeline> pipelines;
    for (const GraphicsPipelineInfo& info : infos) pipelines.emplace_back(device, pass, info);
    const Buffer result(device, sizeof(float) * kSize * kSize);
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      for (const Pipeline& pipeline : pipelines) {
        pipeline.bind(commands);
        vkCmdDraw(commands, 3, 1, 0, 0);
      }
      vkCmdEndRenderPass(commands);
      barrier(commands);
      target.copyTo(commands, result);
    });
    return result.read<float>();
  }

  static Spirv writing(const std::string& value, const std::string& qualifier = "") {
    return compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, "layout(location = 0) " + qualifier + R"( in vec2 pixel;
        layout(location = 0) out float result;
        void main() { result = )" + value + "; }");
  }
};

TEST_F(FineRules, EachUnitOfDepthBiasIsNearerAtEveryPixel) {
  for (const VkFormat format : {VK_FORMAT_D16_UNORM, VK_FORMAT_D24_UNORM_S8_UINT}) {
    for (const auto& [near, far] : {std::pair{"0.3", "0.5"}, {"0.01", "0.99"}, {"0.97", "0.6"}}) {
      std::vector<GraphicsPipelineInfo> layers;
      for (const float bias : {1.0F, 0.0F, -1.0F, -2.0F}) {
        VkPipelineColorBlendAttachmentState sum{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE};
        sum.colorWriteMask = kAllChannels;
        layers.push_back({.vertex = slope(near, far),
                          .fragment = writing("1"),
                          .raster = {.depthBiasEnable = VK_TRUE, .depthBiasConstantFactor = bias},
                          .depthStencil = kDepthLess,
                          .blends = {sum}});
      }
      EXPECT_EQ(std::ranges::count(draw(layers, format), 4.0F), kSize * kSize) << format << " from " << near;
    }
  }
}

TEST_F(FineRules, WithoutAGeometryShaderOnlyStreamZeroHasPrimitives) {
  for (const uint32_t stream : {0, 1}) {
    const VkPipelineRasterizationStateStreamCreateInfoEXT choice{
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT, .rasterizationStream = stream};
    const auto result = draw({{.vertex = slope(), .fragment = writing("1"), .raster = {.pNext = &choice}}});
    EXPECT_EQ(std::ranges::count(result, 1.0F), stream == 0 ? kSize * kSize : 0);
  }
}

// "Interpolation Decorations" and "FragCoord".
TEST_F(FineRules, InputsAreInterpolatedAtASingleSamplesOwnLocation) {
  const VkSampleLocationEXT location{0.125F, 0.75F};
  const VkPipelineSampleLocationsStateCreateInfoEXT locations{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
      .sampleLocationsEnable = VK_TRUE,
      .sampleLocationsInfo = {
          VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, nullptr, VK_SAMPLE_COUNT_1_BIT, {1, 1}, 1, &location}};
  const std::tuple<const char*, const char*, float> cases[] = {{"pixel.x", "sample", 0.125F},
                                                               {"pixel.x", "centroid", 0.125F},
                                                               {"pixel.x", "", 0.125F},
                                                               {"interpolateAtSample(pixel, 0).x", "", 0.125F},
                                                               {"interpolateAtOffset(pixel, vec2(0.25)).x", "", 0.75F},
                                                               {"gl_FragCoord.x", "", 0.5F},
                                                               {"gl_FragCoord.x + gl_SampleID", "", 0.125F}};
  for (const auto& [value, qualifier, offset] : cases) {
    const auto result =
        draw({{.vertex = slope(), .fragment = writing(value, qualifier), .multisample = {.pNext = &locations}}});
    EXPECT_NEAR(result[3 * kSize + 70], 70 + offset, 0.001) << qualifier << " " << value;
  }
}

}  // namespace
}  // namespace swivel::test
