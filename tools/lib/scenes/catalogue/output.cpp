// Depth, stencil, blending and attachment formats.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr uint32_t kCompareOps = VK_COMPARE_OP_ALWAYS + 1;

// `count` draws side by side, each scissored to its own strip.
std::vector<Draw> strips(uint32_t count, const std::function<Draw(uint32_t)>& make) {
  std::vector<Draw> draws;
  for (uint32_t index = 0; index < count; ++index) {
    draws.push_back(make(index));
    draws.back().scissors = {{float(index) / float(count), 0, 1 / float(count), 1}};
  }
  return draws;
}

Scene depthTested(std::string name, Draw draw, VkFormat format = kDepth32) {
  draw.state.depthStencil = kDepthLess;
  return {.name = std::move(name), .draws = {std::move(draw)}, .depthStencil = format};
}

Draw biased(float constant, float clamp, float slope, bool dynamic = false) {
  return {.state = {.raster = {.depthBiasEnable = VK_TRUE,
                               .depthBiasConstantFactor = constant,
                               .depthBiasClamp = clamp,
                               .depthBiasSlopeFactor = slope}},
          .dynamic = dynamic};
}

// The first draw stores (x + y) % 16 / 16, and the second paints where that is within the bounds.
Scene depthBounds(std::string name, bool dynamic) {
  return {
      .name = std::move(name),
      .draws =
          {{.vertices = fullFrame(),
            .fragment = "color = vec4(0); gl_FragDepth = (int(gl_FragCoord.x) + 2 * int(gl_FragCoord.y)) % 16 / 16.0;",
            .state = {.depthStencil = {.depthTestEnable = true,
                                       .depthWriteEnable = true,
                                       .depthCompareOp = VK_COMPARE_OP_ALWAYS}}},
           {.vertices = fullFrame(),
            .fragment = "color = vec4(1);",
            .state = {.depthStencil = {.depthBoundsTestEnable = true, .minDepthBounds = 0.25F, .maxDepthBounds = 0.5F}},
            .dynamic = dynamic}},
      .depthStencil = kDepth32,
      .oracle = {.model = [](const Sample& s) {
        const uint32_t sixteenths = (s.x + 2 * s.y) % 16;
        return sixteenths >= 4 && sixteenths <= 8 ? Vec4{1, 1, 1, 1} : Vec4{};
      }}};
}

std::vector<Scene> depthScenes() {
  return {
      depthTested("Depth32", {}),
      depthTested("Depth16", {}, VK_FORMAT_D16_UNORM),
      depthTested("Depth24", {}, VK_FORMAT_X8_D24_UNORM_PACK32),
      depthTested("FragDepth", {.fragment = "gl_FragDepth = tint.r;"}),
      depthTested("DiscardBeforeDepthWrite", {.fragment = "if (tint.g < 0.4) discard;"}),
      depthTested("EarlyTestsBeforeDiscard", {.fragment = "EARLY_TESTS if (tint.g < 0.4) discard;"}),
      depthTested("EarlyTestsBeforeStores",
                  {.fragment = "EARLY_TESTS imageAtomicAdd(counts, ivec2(gl_FragCoord), 1);"}),
      depthTested("DepthClamp", {.vertices = scatter({.nearest = -0.6F, .farthest = 1.4F}),
                                 .state = {.raster = {.depthClampEnable = VK_TRUE}},
                                 .depthRange = {0.2F, 0.7F}}),
      depthTested("ConstantDepthBias", biased(-1e6F, 0, 0)),
      // Drivers may take the greater partial slope or the whole gradient; this plane has only one.
      depthTested(
          "SlopedDepthBias",
          [] {
            Draw draw = biased(0, 0, 30, true);
            draw.vertex =
                "gl_Position.z = (gl_Position.y + (2 + gl_VertexIndex / 3 * 7 % 12 / 8.0) * gl_Position.w) / 8;";
            return draw;
          }()),
      depthTested("ClampedDepthBias", biased(0, 0.1F, 1000)),
      depthBounds("DepthBounds", false),
      depthBounds("DynamicDepthBounds", true),
      {.name = "DecalOnFixedPointDepth",
       .draws = {{.fragment = "color = vec4(1);", .state = {.depthStencil = kDepthLess}},
                 {.state = {.raster = {.depthBiasEnable = true, .depthBiasConstantFactor = -3},
                            .depthStencil = kDepthLess}}},
       .depthStencil = VK_FORMAT_D16_UNORM},
      {.name = "DepthComparisons",
       .draws = strips(kCompareOps,
                       [](uint32_t op) {
                         return Draw{.vertex = "gl_Position.z = gl_Position.w * (gl_VertexIndex / 3 % 3 + 1) / 4;",
                                     .fragment = "gl_FragDepth = round(gl_FragCoord.z * 4) / 4;",
                                     .state = {.depthStencil = {.depthTestEnable = true,
                                                                .depthWriteEnable = true,
                                                                .depthCompareOp = VkCompareOp(op)}}};
                       }),
       .depthStencil = kDepth32},
      {.name = "DepthOnly",
       .draws = {{.fragment = kNoFragmentShader, .state = {.depthStencil = kDepthLess}}},
       .colors = {},
       .depthStencil = kDepth32},
      {.name = "DepthPrepass",
       .draws = {{.fragment = kNoFragmentShader, .state = {.depthStencil = kDepthLess, .blends = {{}}}},
                 {.state = {.depthStencil = {.depthTestEnable = true, .depthCompareOp = VK_COMPARE_OP_EQUAL},
                            .blends = {kAdd}}}},
       .depthStencil = kDepth32},
      {.name = "OcclusionQuery",
       .draws = {{.fragment = "if (tint.b < 0.3) discard;",
                  .state = {.depthStencil = kDepthLess},
                  .scissors = {kWindow}}},
       .depthStencil = kDepth32,
       .countsSamples = true},
  };
}

Draw stencilStrip(uint32_t index) {
  const auto op = [&](uint32_t shift) { return VkStencilOp((index + shift) % 8); };
  VkPipelineDepthStencilStateCreateInfo state = kDepthAndCounting;
  state.front = {op(3), op(0), op(5), VkCompareOp(index), 0x3F, 0xFF, 0x21};
  state.back = {op(6), op(2), op(1), VkCompareOp(7 - index), 0xF3, 0x7E, 0x22};
  return {.state = {.depthStencil = state}, .dynamic = index % 2 == 1};
}

std::vector<Scene> stencilScenes() {
  constexpr VkStencilOpState kReplace = {
      .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF};
  const Draw counting = {.state = {.depthStencil = kDepthAndCounting}};
  return {
      {.name = "StencilOperations", .draws = strips(kCompareOps, stencilStrip), .depthStencil = kDepthStencil},
      {.name = "Depth24Stencil", .draws = {counting}, .depthStencil = VK_FORMAT_D24_UNORM_S8_UINT},
      {.name = "StencilOnly", .draws = {counting}, .depthStencil = VK_FORMAT_S8_UINT},
      {.name = "StencilExport",
       .draws = {{.fragment = "gl_FragStencilRefARB = int(gl_FragCoord.x) + 3 * int(gl_FragCoord.y);",
                  .state = {.depthStencil = {.stencilTestEnable = true, .front = kReplace, .back = kReplace}}}},
       .depthStencil = kDepthStencil},
  };
}

Draw factorStrip(uint32_t index) {
  // Every single-source factor once on each side.
  constexpr uint32_t kFactors = VK_BLEND_FACTOR_SRC_ALPHA_SATURATE + 1;
  return {.vertices = fullFrame(),
          .fragment = "color = vec4(tint.gbr, 0.1 + 0.7 * tint.g);",
          .state = {.blends = {blending(VkBlendFactor(index), VkBlendFactor((index + 4) % (kFactors - 1)))},
                    .blendState = {.blendConstants = {0.2F, 0.9F, 0.5F, 0.4F}}},
          .dynamic = index % 2 == 1};
}

std::vector<Scene> blendScenes() {
  const Oracle rounding = {.tolerance = 5.0F / 255};
  const char* const threeColors = "color1 = tint.gbar; color2 = 1 - tint;";
  return {
      {.name = "AlphaBlending", .draws = {{.state = {.blends = {kAlphaBlend}}}}, .oracle = rounding},
      {.name = "BlendFactors",
       .draws = strips(VK_BLEND_FACTOR_SRC_ALPHA_SATURATE + 1, factorStrip),
       .earlier = {{}},
       .load = VK_ATTACHMENT_LOAD_OP_LOAD,
       .oracle = rounding},
      {.name = "BlendOperations",
       .draws = strips(VK_BLEND_OP_MAX + 1,
                       [](uint32_t op) {
                         return Draw{
                             .state = {.blends = {blending(VK_BLEND_FACTOR_SRC_ALPHA,
                                                           VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA, VkBlendOp(op))}}};
                       }),
       .oracle = rounding},
      {.name = "SignedFactorsReachPastOne",
       .draws = {{.vertices = fullFrame(),
                  .fragment = "color = vec4(int(gl_FragCoord.x) % 16, int(gl_FragCoord.y) % 16, 0, 8) / -32;",
                  .state = {.blends = {blending(VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR, VK_BLEND_FACTOR_ZERO)}}}},
       .colors = {VK_FORMAT_R8G8B8A8_SNORM},
       .oracle = {.model =
                      [](const Sample& at) {
                        const auto blended = [](uint32_t step) { return float(step) / -32 * (1 + float(step) / 32); };
                        return Vec4{blended(at.x % 16), blended(at.y % 16), 0, blended(8)};
                      }}},
      {.name = "DualSource",
       .draws = {{.fragment = "secondSource = tint.brag;",
                  .state = {.blends = {blending(VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA)}}}},
       .oracle = rounding},
      {.name = "LogicOperations",
       .draws = strips(VK_LOGIC_OP_SET + 1,
                       [](uint32_t op) {
                         return Draw{.fragment = "color = round(flatTint * 255) / 255;",
                                     .state = {.blendState = {.logicOpEnable = VK_TRUE, .logicOp = VkLogicOp(op)}}};
                       })},
      {.name = "IndependentBlendsAndMasks",
       .draws = {{.fragment = threeColors,
                  .state = {.blends = {kAlphaBlend,
                                       {.colorWriteMask = VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_A_BIT},
                                       blending(VK_BLEND_FACTOR_DST_COLOR, VK_BLEND_FACTOR_SRC_ALPHA)}}}},
       .colors = {kRgba8, kRgba8, VK_FORMAT_B8G8R8A8_UNORM},
       .oracle = rounding},
      {.name = "NarrowFormats",
       .draws = {{.fragment = threeColors}},
       .colors = {VK_FORMAT_R8_UNORM, VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_R8G8_UNORM},
       .oracle = {.tolerance = 1.1F / 31}},
      {.name = "PackedFormats",
       .draws = {{.fragment = threeColors + std::string("color.a = 1;"),
                  .state = {.blends = {client::kOpaque, kAlphaBlend}}}},
       .colors = {VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_B10G11R11_UFLOAT_PACK32, VK_FORMAT_R8G8B8A8_SRGB},
       .oracle = {.tolerance = 0.06F}},
      {.name = "WideFormats",
       .draws = {{.fragment = threeColors, .state = {.blends = {kAlphaBlend}}}},
       .colors = {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R16G16B16A16_UNORM}},
  };
}

}  // namespace

std::vector<Scene> outputScenes() { return joined({depthScenes(), stencilScenes(), blendScenes()}); }

}  // namespace swivel::render
