// What the scenes are built from.
#pragma once

#include "tools/lib/scenes/catalogue/catalogue.hpp"

namespace swivel::render {

using client::kAllChannels;
using client::kAlphaBlend;
using client::kDepthLess;

inline constexpr VkFormat kRgba8 = VK_FORMAT_R8G8B8A8_UNORM;
inline constexpr VkFormat kDepth32 = VK_FORMAT_D32_SFLOAT;
inline constexpr VkFormat kDepthStencil = VK_FORMAT_D32_SFLOAT_S8_UINT;
inline constexpr VkSampleCountFlagBits kFourSamples = VK_SAMPLE_COUNT_4_BIT;

inline constexpr VkClearAttachment kClearToOrange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{1, 0.6F, 0, 1}}}};

inline constexpr Region kOffCentre = {0.13F, 0.21F, 0.8F, 0.7F};
inline constexpr Region kWindow = {0.2F, 0.07F, 0.57F, 0.68F};
inline constexpr Scatter kSmallShapes = {.count = 240, .seed = 2, .reach = 1.05F, .spread = 0.14F};
// Clear of the edges, where drivers clip wide points and lines differently.
inline constexpr Scatter kInside = {.count = 24, .seed = 3, .reach = 0.85F, .spread = 0.5F};

constexpr VkPipelineColorBlendAttachmentState blending(VkBlendFactor source, VkBlendFactor destination,
                                                       VkBlendOp op = VK_BLEND_OP_ADD) {
  return {VK_TRUE, source, destination, op, source, destination, op, kAllChannels};
}
inline constexpr VkPipelineColorBlendAttachmentState kAdd = blending(VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE);

// A depth test, with front faces counting the stencil up and back faces counting it down.
inline constexpr VkPipelineDepthStencilStateCreateInfo kDepthAndCounting = {
    .depthTestEnable = VK_TRUE,
    .depthWriteEnable = VK_TRUE,
    .depthCompareOp = VK_COMPARE_OP_LESS,
    .stencilTestEnable = VK_TRUE,
    .front = {.passOp = VK_STENCIL_OP_INCREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF},
    .back = {.passOp = VK_STENCIL_OP_DECREMENT_AND_WRAP, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF}};

constexpr VkPipelineRasterizationLineStateCreateInfoEXT lineState(VkLineRasterizationModeEXT mode, bool stippled) {
  return {VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT, nullptr, mode, stippled, 2, 0xF0C7};
}
inline constexpr auto kBresenham = lineState(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, false);
inline constexpr auto kStippledBresenham = lineState(VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT, true);
inline constexpr auto kRectangles = lineState(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, false);
inline constexpr auto kStippledRectangles = lineState(VK_LINE_RASTERIZATION_MODE_RECTANGULAR_EXT, true);
inline constexpr VkPipelineRasterizationProvokingVertexStateCreateInfoEXT kLastVertexProvokes = {
    VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT, nullptr,
    VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT};

// The peer draws single-sampled lines by another rule, but rectangles when it has several samples.
inline const Oracle kLineOracle = {.samples = kFourSamples, .tolerance = 0.1F};

// Puts lattice vertices where edges run through samples.
inline constexpr const char* kSnapToSamples = "snap(samples == 1 ? 2 : 16);";

inline std::vector<Scene> joined(std::initializer_list<std::vector<Scene>> groups) {
  std::vector<Scene> scenes;
  for (const std::vector<Scene>& group : groups) scenes.insert(scenes.end(), group.begin(), group.end());
  return scenes;
}

inline Scene onlyOnSwivel(Scene scene) {
  scene.onlyOnSwivel = true;
  return scene;
}

// A shader over the whole frame, and the scalar model of what it outputs.
inline Scene modelled(std::string name, std::string fragment, std::function<Vec4(const Sample&)> model) {
  return {.name = std::move(name),
          .draws = {{.vertices = fullFrame(), .fragment = std::move(fragment)}},
          .oracle = {.model = std::move(model)}};
}

// The same, with w at 1, 2 and 3. It shows how far the GLSL value `tintThere` is from the tint at the pixel's
// centre. `offset` says where that value should have been interpolated.
inline Scene displaced(std::string name, const std::string& tintThere, Vec2 (*offset)(const Sample&)) {
  const auto model = [offset](const Sample& s) {
    const auto tintAt = [&](Vec2 away) {
      const float second = (float(s.x) + 0.5F + away.x) / float(2 * s.frame.width);
      const float third = (float(s.y) + 0.5F + away.y) / float(2 * s.frame.height);
      const float inverseW = 1 - second - third + second / 2 + third / 3;
      return Vec2{2 * second / 2 / inverseW, 2 * third / 3 / inverseW};
    };
    const Vec2 there = tintAt(offset(s));
    const Vec2 centre = tintAt({});
    return Vec4{0.5F + 20 * (there.x - centre.x), 0.5F + 20 * (there.y - centre.y), centre.x / 2, centre.y / 2};
  };
  Scene scene = modelled(std::move(name),
                         R"(vec2 centre = interpolateAtOffset(tint, vec2(0)).rg;
      color = vec4(0.5 + 20 * ()" +
                             tintThere + ".rg - centre), centre / 2);",
                         model);
  scene.draws[0].vertex = "gl_Position *= 1 + gl_VertexIndex;";
  return scene;
}

// A shader on overlapping triangles in perspective.
inline Scene shaded(std::string name, std::string fragment, Oracle oracle = {}) {
  return {.name = std::move(name), .draws = {{.fragment = std::move(fragment)}}, .oracle = std::move(oracle)};
}

// In sixteenths of a pixel, from the specification's "Standard Sample Locations".
inline VkOffset2D standardSampleLocation(VkSampleCountFlagBits samples, uint32_t index) {
  static constexpr VkOffset2D kOne[] = {{8, 8}};
  static constexpr VkOffset2D kTwo[] = {{12, 12}, {4, 4}};
  static constexpr VkOffset2D kFour[] = {{6, 2}, {14, 6}, {2, 10}, {10, 14}};
  static constexpr VkOffset2D kEight[] = {{9, 5}, {7, 11}, {13, 9}, {5, 3}, {3, 13}, {1, 7}, {11, 15}, {15, 1}};
  return (samples == 1 ? kOne : samples == 2 ? kTwo : samples == 4 ? kFour : kEight)[index];
}
inline VkOffset2D standardSampleLocation(const Sample& at) { return standardSampleLocation(at.samples, at.index); }

inline bool isInside(const Region& region, const Sample& sample) {
  const auto [corner, size] = pixelsOf(region, sample.frame);
  return sample.x - corner.x < size.width && sample.y - corner.y < size.height;
}

// GLSL's `value / 255` for the low byte of an integer.
inline float lowByte(uint32_t value) { return float(value & 255) / 255; }

}  // namespace swivel::render
