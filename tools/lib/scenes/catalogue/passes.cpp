// The render pass around the draws: loads and stores, clears, layers, subpasses and ways of recording.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

Draw tested(uint32_t seed, uint32_t subpass = 0) {
  return {.vertices = scatter({.count = 18, .seed = seed}),
          .state = {.depthStencil = kDepthAndCounting, .blends = {kAlphaBlend}, .subpass = subpass}};
}

Scene loading(std::string name, Draw draw, VkAttachmentLoadOp load, VkAttachmentStoreOp store) {
  return {.name = std::move(name),
          .draws = {std::move(draw)},
          .depthStencil = kDepthStencil,
          .earlier = {tested(1)},
          .load = load,
          .store = store};
}

std::vector<Scene> loadAndStoreScenes() {
  const Draw readOnly = {.vertices = fullFrame(),
                         .state = {.depthStencil = {.depthTestEnable = true, .depthCompareOp = VK_COMPARE_OP_LESS}}};
  return {
      loading("Load", tested(2), VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_STORE),
      loading("LoadUnderASmallDraw", {.vertices = fullFrame(), .scissors = {{0.8F, 0.7F, 0.1F, 0.1F}}},
              VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_STORE),
      loading("ClearOverEarlierContents", tested(2), VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_STORE),
      loading("LoadAndDiscard", readOnly, VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_DONT_CARE),
      // Nothing is written, so nothing may change.
      loading("StoreNone", {.state = {.depthStencil = readOnly.state.depthStencil, .blends = {{}}}},
              VK_ATTACHMENT_LOAD_OP_LOAD, VK_ATTACHMENT_STORE_OP_NONE),
      // Depth and stencil are not touched, and colour is written everywhere.
      loading("LoadAndStoreNone", {.vertices = fullFrame()}, VK_ATTACHMENT_LOAD_OP_NONE_EXT,
              VK_ATTACHMENT_STORE_OP_NONE),
      {.name = "DontCareUnderAFullDraw",
       .draws = {{.vertices = fullFrame()}},
       .earlier = {{}},
       .load = VK_ATTACHMENT_LOAD_OP_DONT_CARE},
  };
}

std::vector<Scene> clearScenes() {
  Draw cleared = tested(1);
  // A scissor does not apply to clears.
  cleared.scissors = {kOffCentre};
  cleared.clears = {{kClearToOrange, {0.02F, 0.1F, 0.4F, 0.33F}},
                    {kClearToOrange, {0.9F, 0.5F, 0.1F, 0.5F}},
                    {{VK_IMAGE_ASPECT_DEPTH_BIT, 0, {.depthStencil = {0.3F}}}, kWindow},
                    {{VK_IMAGE_ASPECT_STENCIL_BIT, 0, {.depthStencil = {0, 0x90}}}, {0.5F, 0.4F, 0.3F, 0.6F}}};
  return {
      {.name = "ClearRectangles", .draws = {cleared, tested(2)}, .depthStencil = kDepthStencil},
      {.name = "ClearRectanglesInSecondaries",
       .draws = {cleared, tested(2)},
       .depthStencil = kDepthStencil,
       .recording = {.secondaries = true}},
      {.name = "ClearOfTheWholeFrame", .draws = {{.clears = {{kClearToOrange, {}}}}, {.vertices = scatter(kInside)}}},
      {.name = "ClearOfOneLayer", .draws = {{.clears = {{kClearToOrange, kWindow, 1}}}}, .layers = 3},
  };
}

// Each view draws from its own left edge, hiding a farther draw, and then a rectangle is cleared in all of them.
Scene multiview(std::string name, uint32_t viewMask) {
  const auto model = [](const Sample& s) {
    if (isInside(kWindow, s)) return Vec4{1, 0.6F, 0, 1};
    const bool inside = 16 * s.x + standardSampleLocation(s).x >= 4 * s.frame.width * (s.layer + 1);
    return inside ? Vec4{s.layer / 4.0F, s.x / 256.0F, s.y / 256.0F, 1} : Vec4{};
  };
  return {.name = std::move(name),
          .draws = {{.vertices = fullFrame(),
                     .vertex = "gl_Position.x += 0.5 * (gl_ViewIndex + 1); gl_Position.z = 0.25;",
                     .fragment = "color = vec4(gl_ViewIndex / 4.0, floor(gl_FragCoord.xy) / 256, 1);",
                     .state = {.depthStencil = kDepthLess}},
                    {.vertices = fullFrame(),
                     .vertex = "gl_Position.z = 0.5;",
                     .fragment = "color = vec4(0);",
                     .state = {.depthStencil = kDepthLess},
                     .clears = {{kClearToOrange, kWindow}}}},
          .depthStencil = kDepth32,
          .layers = 3,
          .viewMask = viewMask,
          .oracle = {.model = model}};
}

std::vector<Scene> layerScenes() {
  Draw layered = tested(1);
  layered.vertex = "gl_Layer = gl_VertexIndex / 3 % 3;";

  return {
      {.name = "Layers", .draws = {layered}, .depthStencil = kDepthStencil, .layers = 3},
      multiview("Multiview", 0b011),
      multiview("MultiviewWithAGap", 0b101),
  };
}

Scene recorded(std::string name, Recording recording) {
  Draw framed = tested(2, 1);
  framed.fragment = "color.rg = fract(gl_FragCoord.xy / 32);";
  framed.viewports = {kOffCentre};
  framed.scissors = {kWindow};
  framed.dynamic = true;
  return {.name = std::move(name),
          .draws = {tested(1), framed, tested(3, 1), tested(4, 2)},
          .depthStencil = kDepthStencil,
          .recording = recording,
          .oracle = {.tolerance = 4.0F / 255}};
}

std::vector<Scene> subpassScenes() {
  return {
      recorded("Subpasses", {}),
      recorded("BeginRenderPass2", {.renderPass2 = true}),
      recorded("Secondaries", {.secondaries = true}),
      recorded("SecondariesInRenderPass2", {.renderPass2 = true, .secondaries = true}),
      onlyOnSwivel(recorded("SwappedStructureTypes", {.swappedTypes = true})),
      onlyOnSwivel(recorded("SwappedStructureTypesInSecondaries",
                            {.renderPass2 = true, .secondaries = true, .swappedTypes = true})),
      {.name = "InputAttachment",
       .draws = {{.fragment = "color1 = 1 - tint;"},
                 {.vertices = receding(), .fragment = "color *= loadInput();", .state = {.subpass = 1}}},
       .colors = {kRgba8, kRgba8},
       .readsInput = true},
  };
}

}  // namespace

// Depth and samples are not stored, yet must last when full bins interrupt the pass. Every third round is hidden.
Scene overflowingScene(VkExtent2D frame) {
  const uint32_t pixels = frame.width * frame.height;
  const uint32_t rounds = (600'000 / pixels / 3 + 1) * 3;
  VkPipelineColorBlendAttachmentState countingInAlpha = kAdd;
  countingInAlpha.dstColorBlendFactor = VK_BLEND_FACTOR_ZERO;
  return {.name = "Overflowing",
          .draws = {{.vertices = {{{0, 0}}, {{1, 0}}, {{0, 1}}, {{1, 1}}},
                     .instances = rounds * pixels,
                     .vertex = R"(ivec2 size = ivec2(frame);
                                  int round = gl_InstanceIndex / (size.x * size.y);
                                  ivec2 pixel = ivec2(gl_InstanceIndex, gl_InstanceIndex / size.x) % size;
                                  gl_Position = vec4((pixel + givenPosition.xy) * 2 / frame - 1, round % 3 == 2 ? 0.7 : 0.6 - round / 512.0, 1);
                                  tint = vec4(pixel, round, 1) / 255;)",
                     .state = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                               .depthStencil = kDepthLess,
                               .blends = {countingInAlpha}}}},
          .depthStencil = kDepth32,
          .store = VK_ATTACHMENT_STORE_OP_DONT_CARE,
          .oracle = {.model =
                         [=](const Sample& s) {
                           return Vec4{lowByte(s.x), lowByte(s.y), lowByte(rounds - 2),
                                       kClearColor.w + lowByte(rounds / 3 * 2)};
                         },
                     .tolerance = 0.5F / 255}};
}

std::vector<Scene> passScenes() {
  return joined({loadAndStoreScenes(), clearScenes(), layerScenes(), subpassScenes()});
}

}  // namespace swivel::render
