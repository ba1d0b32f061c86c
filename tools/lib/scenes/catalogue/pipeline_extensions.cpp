#include "tools/lib/scenes/catalogue/pipeline_extensions.hpp"

#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr std::array<Region, 3> kViewports = {kOffCentre, kWindow, Region{0.5F, 0.4F, 0.45F, 0.6F}};
constexpr std::array<Region, 3> kScissors = {Region{0, 0, 0.6F, 0.8F}, Region{0.3F, 0.25F, 0.7F, 0.75F}, Region{}};

constexpr const char* kShowView = "color = vec4(gl_ViewIndex / 4.0, floor(gl_FragCoord.xy) / 256, 1);";

// Each view fills the viewport and scissor that `chosen` gives for it.
Scene perView(std::string name, uint32_t viewMask, uint32_t (*chosen)(uint32_t view)) {
  const auto model = [chosen](const Sample& s) {
    const bool inside = isInside(kViewports[chosen(s.layer)], s) && isInside(kScissors[chosen(s.layer)], s);
    return inside ? Vec4{s.layer / 4.0F, s.x / 256.0F, s.y / 256.0F, 1} : kClearColor;
  };
  return {.name = std::move(name),
          .draws = {{.vertices = fullFrame(),
                     .fragment = kShowView,
                     .viewports = {kViewports.begin(), kViewports.end()},
                     .scissors = {kScissors.begin(), kScissors.end()}}},
          .layers = 3,
          .viewMask = viewMask,
          .oracle = {.model = model}};
}

uint32_t ownIndex(uint32_t view) { return view; }

// A plane at `depth` is drawn, and then one at 0.5 that passes an EQUAL test only if its bias takes it there.
Scene biasedTo(std::string name, VkFormat format, const VkDepthBiasRepresentationInfoEXT& units, float constant,
               const std::string& depth) {
  Scene scene = modelled(std::move(name), "color = vec4(1, floor(gl_FragCoord.xy) / 256, 1);",
                         [](const Sample& s) { return Vec4{1, s.x / 256.0F, s.y / 256.0F, 1}; });
  Draw& biased = scene.draws.front();
  biased.vertex = "gl_Position.z = 0.5;";
  biased.state = {.raster = {.pNext = &units, .depthBiasEnable = VK_TRUE, .depthBiasConstantFactor = constant},
                  .depthStencil = {.depthTestEnable = VK_TRUE, .depthCompareOp = VK_COMPARE_OP_EQUAL}};
  scene.draws.insert(
      scene.draws.begin(),
      {.vertices = fullFrame(), .vertex = "gl_Position.z = " + depth + ";", .state = {.depthStencil = kDepthLess}});
  scene.depthStencil = format;
  return scene;
}

constexpr VkDepthBiasRepresentationInfoEXT exactly(VkDepthBiasRepresentationEXT representation) {
  return {VK_STRUCTURE_TYPE_DEPTH_BIAS_REPRESENTATION_INFO_EXT, nullptr, representation, VK_TRUE};
}
constexpr auto kFloatUnits = exactly(VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT);
constexpr auto kUnormUnits = exactly(VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORCE_UNORM_EXT);
constexpr auto kFormatUnits = exactly(VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT);

// Two planes lie in `range`, wholly outside 0..1. Clamped to one depth, the nearer would fail the test.
Scene beyondUnitRange(std::string name, Vec2 range, bool clamps) {
  const float nearer = range.x + (range.y - range.x) / 4;
  Scene scene = modelled(std::move(name), "color = vec4(-gl_FragCoord.z / 8, floor(gl_FragCoord.xy) / 256, 1);",
                         [nearer](const Sample& s) { return Vec4{-nearer / 8, s.x / 256.0F, s.y / 256.0F, 1}; });
  Draw& first = scene.draws.front();
  first.state = {.raster = {.depthClampEnable = clamps}, .depthStencil = kDepthLess};
  first.depthRange = range;
  first.vertex = "gl_Position.z = 0.5;";
  Draw second = first;
  second.vertex = "gl_Position.z = 0.25;";
  scene.draws.push_back(second);
  scene.depthStencil = kDepth32;
  return scene;
}

}  // namespace

std::vector<Scene> viewViewportScenes() {
  Scene dynamic = perView("Dynamic", 0b111, ownIndex);
  dynamic.draws.front().dynamic = true;
  Scene secondaries = perView("Secondaries", 0b111, ownIndex);
  secondaries.recording.secondaries = true;
  Scene overridden = perView("ShaderOverrides", 0b111, [](uint32_t view) { return 2 - view; });
  overridden.draws.front().vertex = "gl_ViewportIndex = 2 - gl_ViewIndex;";
  return {perView("AllViews", 0b111, ownIndex), perView("SparseViews", 0b101, ownIndex), dynamic, secondaries,
          overridden};
}

std::vector<Scene> depthBiasControlScenes() {
  return {biasedTo("FloatBias", kDepth32, kFloatUnits, -0.125F, "0.375"),
          biasedTo("ClampedToZero", kDepth32, kFloatUnits, -2, "0"),
          biasedTo("UnormBiasOnFloats", kDepth32, kUnormUnits, -0x1p22F, "0.25"),
          biasedTo("ExactBias", VK_FORMAT_D16_UNORM, kFormatUnits, -0x1p14F, "0.25")};
}

std::vector<Scene> unrestrictedDepthScenes() {
  return {beyondUnitRange("NegativeDepth", {-6, -2}, false), beyondUnitRange("ClampedNegativeDepth", {-5, -1}, true)};
}

Scene constructed(Scene scene, client::Construction construction) {
  for (Draw& draw : scene.earlier) draw.state.construction = construction;
  for (Draw& draw : scene.draws) draw.state.construction = construction;
  return scene;
}

}  // namespace swivel::render
