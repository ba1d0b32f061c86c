#include "tools/lib/scenes/catalogue/pass_extensions.hpp"

#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

constexpr const char* kPaint = "color = vec4(floor(gl_FragCoord.xy) / 255, 0, 1);";

Vec4 painted(const Sample& s) { return {lowByte(s.x), lowByte(s.y), 0, 1}; }

Scene singleSampled(Scene scene, const std::string& name) {
  scene.name = "SingleSampled" + name;
  scene.singleSampled = true;
  // No samples are stored to check them by.
  scene.oracle.checksResolves = false;
  return scene;
}

// Every sample starts as a copy of the pixel, and all but the first are then painted white.
Scene loadedIntoEverySample() {
  const auto model = [](const Sample& s) {
    const Vec4 old = painted(s);
    const float kept = isInside(kWindow, s) ? 1 / float(s.samples) : 1;
    return Vec4{1 + (old.x - 1) * kept, 1 + (old.y - 1) * kept, 1 - kept, 1};
  };
  return {
      .draws = {{.vertices = fullFrame(), .fragment = "color = vec4(1);", .scissors = {kWindow}, .sampleMask = ~1U}},
      .earlier = {{.vertices = fullFrame(), .fragment = kPaint}},
      .load = VK_ATTACHMENT_LOAD_OP_LOAD,
      .oracle = {.model = model}};
}

// They overlap, and end within tiles. kOverlap is inside all of them, since drawing must be.
constexpr Region kAreas[] = {kWindow, {0.4F, 0.3F, 0.6F, 0.7F}, {0, 0.25F, 0.7F, 0.45F}};
constexpr Region kOverlap = {0.45F, 0.35F, 0.2F, 0.3F};

// The pass clears each view's own area, and leaves the earlier picture around it.
Scene withViewAreas(std::string name, uint32_t viewMask) {
  const auto model = [](const Sample& s) {
    if (isInside(kOverlap, s)) return Vec4{1, float(s.layer) / 4, 1, 0};
    return isInside(kAreas[s.layer], s) ? kClearColor : painted(s);
  };
  return {.name = std::move(name),
          .draws = {{.vertices = fullFrame(),
                     .fragment = "color = vec4(1, gl_ViewIndex / 4.0, 1, 0);",
                     .state = {.depthStencil = kDepthLess},
                     .scissors = {kOverlap}}},
          .depthStencil = kDepth32,
          .layers = 3,
          .viewMask = viewMask,
          .earlier = {{.vertices = fullFrame(), .fragment = kPaint}},
          .oracle = {.model = model},
          .viewAreas = {std::begin(kAreas), std::end(kAreas)}};
}

}  // namespace

std::vector<Scene> singleSampledScenes() {
  const std::vector<Scene> multisample = multisampleScenes();
  return {
      singleSampled(named(passScenes(), "ClearRectangles"), "ClearRectangles"),
      singleSampled(named(passScenes(), "Layers"), "Layers"),
      singleSampled(named(multisample, "ResolveWithoutStoring"), "DiscardedDepth"),
      singleSampled(named(multisample, "ResolveFloatsAndIntegers"), "FloatsAndIntegers"),
      singleSampled(named(multisample, "ResolveLeastAndGreatest"), "LeastAndGreatest"),
      singleSampled(loadedIntoEverySample(), "Load"),
  };
}

std::vector<Scene> viewAreaScenes() {
  // Its resolve targets are the images that hold the earlier picture.
  Scene resolved = withViewAreas("ViewAreasOfImplicitSamples", 0b011);
  resolved.singleSampled = true;
  return {withViewAreas("ViewAreas", 0b111), withViewAreas("ViewAreasWithAGap", 0b101), resolved};
}

std::vector<Scene> nestedScenes() {
  Scene scene = named(passScenes(), "Secondaries");
  scene.name = "NestedAndInline";
  scene.recording.nested = true;
  return {scene};
}

std::vector<Scene> passExtensionScenes() { return joined({singleSampledScenes(), viewAreaScenes(), nestedScenes()}); }

}  // namespace swivel::render
