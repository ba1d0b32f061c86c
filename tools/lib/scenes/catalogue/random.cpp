#include <random>

#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr const char* kVertexStatements[] = {
    "",
    "",
    "gl_Position /= abs(gl_Position.w); snap(2);",
    "gl_ClipDistance[0] = tint.r - 0.2; gl_ClipDistance[1] = tint.b - 0.1;",
    "gl_CullDistance[0] = tint.g - 0.5;",
    "gl_Position.xy += 0.1 * gl_InstanceIndex;",
};

constexpr const char* kFragmentStatements[] = {
    "",
    "",
    "color = flatTint;",
    "color.rg = fract(gl_FragCoord.xy / 23);",
    "color = fract(40 * vec4(dFdxFine(tint.r), dFdyFine(tint.g), dFdxCoarse(tint.b), dFdyCoarse(tint.r)));",
    "color = texture(picture, 4 * tint.rg);",
    "color = fract(9 * centroidTint + interpolateAtOffset(linearTint, vec2(0.3, -0.1)));",
    "color = fract(9 * sampleTint) + gl_SamplePosition.xyxy / 4;",
    "color.r = gl_FrontFacing ? gl_SampleMaskIn[0] / 256.0 : gl_ShadingRateEXT / 16.0;",
    "color = subgroupQuadSwapDiagonal(tint) + subgroupQuadBroadcast(tint, 1) / 4;",
    "if (tint.r < 0.3) discard;",
    "if (tint.g < 0.3) demote; color.b = 30 * fwidth(tint.b);",
    "gl_FragDepth = tint.b;",
    "gl_SampleMask[0] = int(gl_FragCoord.x + 3 * gl_FragCoord.y);",
    "imageAtomicAdd(counts, ivec2(gl_FragCoord), 1);",
};

// It draws from the generator alone, since the standard distributions differ between libraries.
class Dice {
 public:
  explicit Dice(uint32_t seed) : generator_(seed) {}

  uint32_t below(uint32_t limit) { return generator_() % limit; }
  bool oneIn(uint32_t odds) { return below(odds) == 0; }
  float between(float low, float high) { return std::lerp(low, high, float(below(1001)) / 1000); }
  template <typename Enum>
  Enum upTo(Enum last) {
    return Enum(below(last + 1));
  }
  template <typename T, size_t count>
  T pick(const T (&choices)[count]) {
    return choices[below(count)];
  }

  Region region() {
    const Vec2 corner = {between(0, 0.4F), between(0, 0.4F)};
    return {corner.x, corner.y, between(0.4F, 1 - corner.x), between(0.4F, 1 - corner.y)};
  }

 private:
  std::mt19937 generator_;
};

Region randomViewport(Dice& dice) {
  const Region region = dice.oneIn(2) ? Region{} : dice.region();
  return dice.oneIn(4) ? Region{region.left, region.top + region.height, region.width, -region.height} : region;
}

VkStencilOpState randomStencil(Dice& dice) {
  const auto op = [&] { return dice.upTo(VK_STENCIL_OP_DECREMENT_AND_WRAP); };
  return {op(),
          op(),
          op(),
          dice.oneIn(2) ? VK_COMPARE_OP_ALWAYS : dice.upTo(VK_COMPARE_OP_ALWAYS),
          dice.below(256),
          dice.below(256),
          dice.below(256)};
}

client::GraphicsPipelineInfo randomState(Dice& dice) {
  const auto factor = [&] { return dice.upTo(VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA); };
  const VkPipelineColorBlendAttachmentState blend = {VK_TRUE,  factor(), factor(),        dice.upTo(VK_BLEND_OP_MAX),
                                                     factor(), factor(), VK_BLEND_OP_ADD, 1 + dice.below(15)};
  return {
      .topology = dice.oneIn(2) ? VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST : dice.upTo(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_FAN),
      .raster = {.depthClampEnable = dice.oneIn(5),
                 .polygonMode = dice.oneIn(4) ? dice.upTo(VK_POLYGON_MODE_POINT) : VK_POLYGON_MODE_FILL,
                 .cullMode = dice.oneIn(3) ? dice.below(3) : 0,
                 .frontFace = dice.upTo(VK_FRONT_FACE_CLOCKWISE),
                 .depthBiasEnable = dice.oneIn(4),
                 .depthBiasConstantFactor = dice.between(-100, 100),
                 .depthBiasSlopeFactor = dice.between(-4, 4),
                 .lineWidth = dice.between(1, 6)},
      .multisample = {.sampleShadingEnable = dice.oneIn(8),
                      .minSampleShading = 1,
                      .alphaToCoverageEnable = dice.oneIn(6)},
      .depthStencil = {.depthTestEnable = !dice.oneIn(3),
                       .depthWriteEnable = !dice.oneIn(4),
                       .depthCompareOp = dice.oneIn(2) ? VK_COMPARE_OP_LESS : dice.upTo(VK_COMPARE_OP_ALWAYS),
                       .depthBoundsTestEnable = dice.oneIn(8),
                       .stencilTestEnable = dice.oneIn(3),
                       .front = randomStencil(dice),
                       .back = randomStencil(dice),
                       .minDepthBounds = 0.3F,
                       .maxDepthBounds = 0.8F},
      .blends = {dice.pick({client::kOpaque, client::kOpaque, kAlphaBlend, blend})},
      .blendState = {.blendConstants = {0.1F, 0.5F, 0.9F, 0.3F}}};
}

Draw randomDraw(Dice& dice, uint32_t subpass) {
  const float spread = dice.pick({0.05F, 0.3F, 1.0F, 20.0F});
  const float overshoot = dice.oneIn(4) ? 0.3F : 0;
  Draw draw = {.vertices = scatter({.count = 3 + dice.below(spread < 1 ? 200 : 20),
                                    .seed = dice.below(~0U),
                                    .reach = spread + 1,
                                    .spread = spread,
                                    .nearest = -overshoot,
                                    .farthest = 1 + overshoot,
                                    .leastW = dice.oneIn(6) ? -0.5F : 0.5F}),
               .instances = dice.oneIn(4) ? 2U : 1U,
               .vertex = dice.pick(kVertexStatements),
               .fragment = dice.pick(kFragmentStatements),
               .state = randomState(dice),
               .viewports = {randomViewport(dice)},
               .scissors = {dice.oneIn(2) ? Region{} : dice.region()},
               .sampleMask = dice.oneIn(6) ? dice.below(256) : ~0U,
               .customLocations = dice.oneIn(6),
               .dynamic = dice.oneIn(3)};
  draw.state.subpass = subpass;
  if (draw.state.topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST) {
    draw.vertex += "gl_PointSize = 1 + 9 * tint.a;";
    draw.fragment += "color.ba = gl_PointCoord;";
  }
  const VkPipelineMultisampleStateCreateInfo& multisample = draw.state.multisample;
  const bool mayStep = !multisample.sampleShadingEnable && !multisample.alphaToCoverageEnable;
  if (dice.oneIn(3))
    draw.state.raster.pNext =
        dice.pick<const void*>({&kLastVertexProvokes, &kStippledRectangles, mayStep ? &kStippledBresenham : nullptr});
  if (dice.oneIn(4)) draw.rate = ShadingRate{{1U << dice.below(3), 1U << dice.below(3)}};
  if (dice.oneIn(5)) draw.clears = {{{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{1, 0, 1, 0}}}}, dice.region()}};
  return draw;
}

}  // namespace

Scene randomScene(uint32_t seed) {
  Dice dice(seed);
  Scene scene = {
      .name = "Seed" + std::to_string(seed),
      .colors = {dice.pick({kRgba8, kRgba8, VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_R8_UNORM, VK_FORMAT_R5G6B5_UNORM_PACK16,
                            VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT})},
      .depthStencil =
          dice.pick({VK_FORMAT_UNDEFINED, VK_FORMAT_D16_UNORM, kDepth32, VK_FORMAT_D24_UNORM_S8_UINT, kDepthStencil}),
      .store = dice.oneIn(4) ? VK_ATTACHMENT_STORE_OP_DONT_CARE : VK_ATTACHMENT_STORE_OP_STORE,
      .depthResolve = VkResolveModeFlagBits(1 << dice.below(4)),
      .recording = {dice.oneIn(2), dice.oneIn(3), dice.oneIn(4)},
      .anisotropy = dice.pick({1.0F, 1.0F, 4.0F})};
  if (dice.oneIn(3)) {
    scene.earlier = {{.state = {.depthStencil = kDepthAndCounting}}};
    scene.load = VK_ATTACHMENT_LOAD_OP_LOAD;
  }
  uint32_t subpass = 0;
  for (uint32_t left = 1 + dice.below(4); left > 0; --left) {
    scene.draws.push_back(randomDraw(dice, subpass));
    subpass += dice.oneIn(4);
  }
  return scene;
}

}  // namespace swivel::render
