// Advanced blending, interlock and post-depth coverage.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr VkPipelineColorBlendAdvancedStateCreateInfoEXT kStraightAndDisjoint = {
    VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT, nullptr, VK_FALSE, VK_FALSE,
    VK_BLEND_OVERLAP_DISJOINT_EXT};

constexpr VkPipelineColorBlendAttachmentState advanced(VkBlendOp op) {
  return blending(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO, op);
}

Scene multiplied() {
  Scene scene =
      modelled("AdvancedBlendMultiply", "color = vec4(floor(gl_FragCoord.xy) / 512, 0.25, 0.5);", [](const Sample& s) {
        const auto multiply = [](float source, float under) {
          return source * under + source * (1 - kClearColor.w) + under * 0.5F;
        };
        return Vec4{multiply(s.x / 512.0F, kClearColor.x), multiply(s.y / 512.0F, kClearColor.y),
                    multiply(0.25F, kClearColor.z), multiply(0.5F, kClearColor.w)};
      });
  scene.draws[0].state.blends = {advanced(VK_BLEND_OP_MULTIPLY_EXT)};
  return scene;
}

// It has no varyings, which lavapipe 26 gets wrong under an advanced blend operation.
Scene layered() {
  const std::string ramp = "color = vec4(fract(gl_FragCoord.xy / 100), gl_FragCoord.z, 0.6);";
  return {.name = "AdvancedBlendLayers",
          .draws = {{.fragment = ramp + "color.rgb *= color.a;",
                     .state = {.blends = {advanced(VK_BLEND_OP_SOFTLIGHT_EXT)}}},
                    {.vertices = scatter(kInside),
                     .fragment = ramp,
                     .state = {.blends = {advanced(VK_BLEND_OP_HSL_LUMINOSITY_EXT)},
                               .blendState = {.pNext = &kStraightAndDisjoint}}}},
          .oracle = {.tolerance = 8.0F / 255}};
}

// Each pixel keeps a hash of `term` over its fragments, which depends on their order, and shows it.
std::string hashing(const std::string& term) {
  return R"(INTERLOCK
      beginInvocationInterlockARB();
      uint hash = imageLoad(counts, ivec2(gl_FragCoord)).r * 3 + uint()" +
         term + R"();
      imageStore(counts, ivec2(gl_FragCoord), uvec4(hash));
      endInvocationInterlockARB();
      color = vec4((hash & 255) / 255.0, 0, 0, 1);)";
}

Scene interlockedInstances() {
  Scene scene =
      modelled("InterlockInstances", hashing("flatTint.r + floor(gl_FragCoord.x) + 2 * floor(gl_FragCoord.y)"),
               [](const Sample& s) {
                 uint32_t hash = 0;
                 for (uint32_t instance = 0; instance < 20; ++instance) hash = hash * 3 + instance + s.x + 2 * s.y;
                 return Vec4{lowByte(hash), 0, 0, 1};
               });
  scene.draws[0].instances = 20;
  scene.draws[0].vertex = "tint.r = gl_InstanceIndex;";
  return scene;
}

Scene interlockedShapes(std::string name, std::optional<ShadingRate> rate) {
  return {.name = std::move(name), .draws = {{.fragment = hashing("flatTint.r * 99"), .rate = rate}}};
}

// Within the window, a nearer draw has taken the even samples.
Scene postDepthCoverage() {
  const Draw nearer = {.vertices = fullFrame(),
                       .vertex = "gl_Position.z = 0.25;",
                       .fragment = "color = vec4(0, 1, 0, 1);",
                       .state = {.depthStencil = kDepthLess},
                       .scissors = {kWindow},
                       .sampleMask = 0x55};
  const Draw farther = {.vertices = fullFrame(),
                        .vertex = "gl_Position.z = 0.5;",
                        .fragment = "POST_DEPTH_COVERAGE color = vec4(gl_SampleMaskIn[0] / 255.0, 0, 0, 1);",
                        .state = {.depthStencil = kDepthLess}};
  const auto model = [](const Sample& s) {
    const uint32_t visible = ((1U << s.samples) - 1) & (isInside(kWindow, s) ? 0xAA : 0xFF);
    return visible >> s.index & 1 ? Vec4{lowByte(visible), 0, 0, 1} : Vec4{0, 1, 0, 1};
  };
  return {.name = "PostDepthCoverage",
          .draws = {nearer, farther},
          .depthStencil = kDepth32,
          .oracle = {.model = model, .tolerance = 0.5F / 255}};
}

// The sample mask then follows the depth test: masked samples get no colour, but their depth hides a later draw.
Scene maskedAfterDepth() {
  Scene scene = postDepthCoverage();
  scene.name = "PostDepthCoverageMasksLate";
  scene.draws[0].fragment = "POST_DEPTH_COVERAGE color = vec4(0, 1, gl_SampleMaskIn[0] / 255.0, 1);";
  scene.oracle.model = [](const Sample& s) {
    const uint32_t all = (1U << s.samples) - 1;
    if (!isInside(kWindow, s)) return Vec4{lowByte(all), 0, 0, 1};
    return s.index % 2 == 0 ? Vec4{0, 1, lowByte(all & 0x55), 1} : kClearColor;
  };
  return scene;
}

}  // namespace

std::vector<Scene> fragmentOperationScenes() {
  return {multiplied(),
          layered(),
          interlockedInstances(),
          interlockedShapes("InterlockShapes", {}),
          interlockedShapes("InterlockCoarseFragments", ShadingRate{{4, 2}}),
          postDepthCoverage(),
          maskedAfterDepth()};
}

}  // namespace swivel::render
