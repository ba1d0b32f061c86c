// The state and commands that later extensions add.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr VkPipelineRasterizationDepthClipStateCreateInfoEXT kNoDepthClip = {
    VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT};
constexpr VkPipelineViewportDepthClipControlCreateInfoEXT kDepthFromMinusOne = {
    VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT, nullptr, VK_TRUE};
constexpr VkBool32 kSecondOfTwo[] = {VK_FALSE, VK_TRUE};
constexpr VkPipelineColorWriteCreateInfoEXT kWritesSecondOfTwo = {
    VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT, nullptr, 2, kSecondOfTwo};

// The scene, with these states of its last draw set by commands.
Scene dynamically(Scene scene, std::vector<VkDynamicState> states) {
  scene.name = "Dynamic" + scene.name;
  scene.draws.back().state.dynamic = std::move(states);
  return scene;
}

std::vector<Scene> depthClipScenes() {
  const Vertices deep = scatter({.seed = 4, .nearest = -1.5F, .farthest = 1.5F});
  const Scene unclipped = {.name = "DepthClipDisabled",
                           .draws = {{.vertices = deep, .state = {.raster = {.pNext = &kNoDepthClip}}}}};
  const Scene fromMinusOne = {
      .name = "DepthFromMinusOne",
      .draws = {
          {.vertices = deep, .fragment = "color.r = gl_FragCoord.z;", .state = {.viewportNext = &kDepthFromMinusOne}}}};
  const Scene clamped = {.name = "DepthClamp",
                         .draws = {{.vertices = deep, .state = {.raster = {.depthClampEnable = VK_TRUE}}}}};
  return {unclipped, dynamically(unclipped, {VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT}), fromMinusOne,
          dynamically(fromMinusOne, {VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT}),
          dynamically(clamped, {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT})};
}

std::vector<Scene> shapeScenes() {
  return {
      dynamically(shaded("VertexInput", ""), {VK_DYNAMIC_STATE_VERTEX_INPUT_EXT}),
      dynamically(
          {.name = "PolygonMode",
           .draws = {{.vertices = scatter(kInside), .state = {.raster = {.polygonMode = VK_POLYGON_MODE_POINT}}}}},
          {VK_DYNAMIC_STATE_POLYGON_MODE_EXT}),
      dynamically({.name = "ProvokingVertex",
                   .draws = {{.fragment = "color = flatTint;", .state = {.raster = {.pNext = &kLastVertexProvokes}}}}},
                  {VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT}),
      dynamically({.name = "LineModeAndStipple",
                   .draws = {{.vertices = scatter(kInside),
                              .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST,
                                        .raster = {.pNext = &kStippledBresenham}}}},
                   .oracle = {.tolerance = 0.1F, .outliers = 0.1F}},
                  {VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT, VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT,
                   VK_DYNAMIC_STATE_LINE_STIPPLE_EXT}),
  };
}

// Samples are masked by the state and by alpha, which then becomes 1.
Scene masked() {
  Scene scene = modelled("SamplesAndMasks", "color = vec4(1, floor(gl_FragCoord.xy) / 256, int(gl_FragCoord.x) % 3);",
                         [](const Sample& s) {
                           const bool kept = s.x % 3 != 0 && (0x65 >> s.index & 1);
                           return kept ? Vec4{1, s.x / 256.0F, s.y / 256.0F, 1} : kClearColor;
                         });
  scene.draws[0].state.multisample = {.alphaToCoverageEnable = VK_TRUE, .alphaToOneEnable = VK_TRUE};
  scene.draws[0].sampleMask = 0x65;
  return scene;
}

std::vector<Scene> colorScenes() {
  const char* const twoColors = "color1 = 1 - tint;";
  const Scene halfWritten = {
      .name = "ColorWriteEnable",
      .draws = {{.vertices = scatter(kInside), .fragment = twoColors},
                {.fragment = twoColors, .state = {.blendState = {.pNext = &kWritesSecondOfTwo}}}},
      .colors = {kRgba8, kRgba8}};
  VkPipelineColorBlendAttachmentState withoutGreen = kAlphaBlend;
  withoutGreen.colorWriteMask &= ~VK_COLOR_COMPONENT_G_BIT;
  return {
      halfWritten,
      dynamically(halfWritten, {VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT}),
      dynamically(
          {.name = "Blending", .draws = {{.state = {.blends = {withoutGreen}}}}, .oracle = {.tolerance = 5.0F / 255}},
          {VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
           VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT}),
      dynamically({.name = "LogicOperation",
                   .draws = {{.fragment = "color = round(flatTint * 255) / 255;",
                              .state = {.blendState = {.logicOpEnable = VK_TRUE, .logicOp = VK_LOGIC_OP_XOR}}}}},
                  {VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, VK_DYNAMIC_STATE_LOGIC_OP_EXT}),
      dynamically(masked(), {VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT, VK_DYNAMIC_STATE_SAMPLE_MASK_EXT,
                             VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT, VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT}),
  };
}

std::vector<Scene> commandScenes() {
  return {
      {.name = "IndirectDraw", .draws = {{.command = DrawCommand::Indirect}}},
      {.name = "MultiDraw", .draws = {{.command = DrawCommand::Multi}}},
      {.name = "ConditionalRendering",
       .draws = {{.clears = {{kClearToOrange, kWindow}}, .predicate = true},
                 {.vertices = fullFrame(), .clears = {{kClearToOrange, kOffCentre}}, .predicate = false},
                 {.vertices = scatter(kInside)}}},
      {.name = "PushDescriptors",
       .draws = {{.fragment = "color *= texelFetch(picture, ivec2(gl_FragCoord) & 63, 0);"}},
       .recording = {.pushesDescriptors = true}},
  };
}

}  // namespace

std::vector<Scene> extendedStateScenes() {
  return joined({depthClipScenes(), shapeScenes(), colorScenes(), commandScenes()});
}

}  // namespace swivel::render
