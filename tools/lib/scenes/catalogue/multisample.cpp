#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

const Oracle kFourSamplePeer = {.samples = kFourSamples};

// "Basic Polygon Rasterization" with the top-left rule, in sixteenths of a pixel.
bool covers(const VkOffset2D* corners, VkOffset2D point) {
  const auto side = [&](int from, VkOffset2D to) {
    const VkOffset2D a = corners[from];
    const VkOffset2D b = corners[(from + 1) % 3];
    return (b.x - a.x) * (to.y - a.y) - (b.y - a.y) * (to.x - a.x);
  };
  const int area = side(0, corners[2]);
  if (area == 0) return false;
  for (int edge = 0; edge < 3; ++edge) {
    const auto inward = [&](int right, int down) {
      return int64_t{side(edge, {point.x + right, point.y + down})} * area;
    };
    // A sample on the edge is inside if a step right, or failing that a step down, leads inside.
    const int64_t depth = inward(0, 0) != 0 ? inward(0, 0) : inward(1, 0) != 0 ? inward(1, 0) : inward(0, 1);
    if (depth < 0) return false;
  }
  return true;
}

// Each triangle that covers a sample adds a step of red.
Scene coverage(std::string name, bool customLocations, bool dynamic) {
  const Vertices vertices = lattice(24, 3);
  const auto model = [=](const Sample& s) {
    const int steps = s.samples == 1 ? 2 : 16;
    const auto snapped = [&](float clip, uint32_t size) {
      return int((clip + 1) * float(size * steps) / 2) * 16 / steps;
    };
    const VkOffset2D within = customLocations ? customSampleLocation(s.index) : standardSampleLocation(s);
    Vec4 color = kClearColor;
    for (const Vertex* first = vertices.data(); first != vertices.data() + vertices.size(); first += 3) {
      VkOffset2D corners[3];
      for (int index = 0; index < 3; ++index) {
        corners[index] = {snapped(first[index].position.x, s.frame.width),
                          snapped(first[index].position.y, s.frame.height)};
      }
      if (covers(corners, {int(s.x) * 16 + within.x, int(s.y) * 16 + within.y})) color.x += 30.0F / 255;
    }
    return color;
  };
  return {.name = std::move(name),
          .draws = {{.vertices = vertices,
                     .vertex = kSnapToSamples,
                     .fragment = "color = vec4(30.0 / 255, 0, 0, 0);",
                     .state = {.blends = {kAdd}},
                     .customLocations = customLocations,
                     .dynamic = dynamic}},
          .oracle = {.model = model}};
}

Vec4 locationAndPixel(VkOffset2D location, const Sample& s) {
  return {float(location.x) / 16, float(location.y) / 16, float(s.x) / 256, float(s.y) / 256};
}

// `location` is GLSL for where the sample lies within its pixel.
Scene locating(std::string name, const std::string& location, bool customLocations = false) {
  Scene scene = modelled(
      std::move(name), "vec2 pixel = floor(gl_FragCoord.xy); color = vec4(" + location + ", pixel / 256);",
      [=](const Sample& s) {
        return locationAndPixel(customLocations ? customSampleLocation(s.index) : standardSampleLocation(s), s);
      });
  scene.draws[0].state.multisample = {.sampleShadingEnable = VK_TRUE, .minSampleShading = 1};
  scene.draws[0].customLocations = customLocations;
  return scene;
}

Vec2 standardOffset(const Sample& s) {
  const VkOffset2D location = standardSampleLocation(s);
  return {float(location.x - 8) / 16, float(location.y - 8) / 16};
}

std::vector<Scene> locationScenes() {
  return {
      // Another driver may take its fill rule from one space and its sample pattern from the other.
      onlyOnSwivel(coverage("StandardCoverage", false, false)),
      coverage("CustomCoverage", true, false),
      coverage("DynamicCustomCoverage", true, true),
      locating("SamplePosition", "gl_SamplePosition"),
      // The sample's place by two routes, of which the second cannot fail to be upright.
      locating("SamplePositionMatchesInterpolation",
               "2 * (interpolateAtSample(place, gl_SampleID) - pixel) - gl_SamplePosition"),
      // With custom locations, the specification defines neither SamplePosition nor InterpolateAtSample.
      onlyOnSwivel(locating("CustomSamplePosition", "gl_SamplePosition", true)),
      locating("FragCoordUnderSampleShading", "gl_FragCoord.xy - pixel"),
      locating("InterpolateAtSample", "interpolateAtSample(place, gl_SampleID) - pixel"),
      // With one sample it gives the pixel's centre.
      onlyOnSwivel(locating("InterpolateAtCustomSample",
                            "samples > 1 ? interpolateAtSample(place, gl_SampleID) - pixel : gl_SamplePosition", true)),
      modelled(
          "SampleId", "color = vec4(gl_SampleID / 8.0, gl_SampleMaskIn[0] / 255.0, floor(gl_FragCoord.xy) / 256);",
          [](const Sample& s) { return Vec4{s.index / 8.0F, lowByte(1U << s.index), s.x / 256.0F, s.y / 256.0F}; }),
      displaced("SampleInterpolation", "sampleTint", standardOffset),
      displaced("InterpolateAtSampleInPerspective", "interpolateAtSample(tint, gl_SampleID)", standardOffset),
      // Where in a partly covered pixel the centroid lies is up to the driver, but it is inside the triangle.
      {.name = "Centroid",
       .draws = {{.vertex = "tint = vec4(equal(ivec4(gl_VertexIndex % 3), ivec4(0, 1, 2, 3)));",
                  .fragment = R"(vec3 weights = min(centroidTint, interpolateAtCentroid(tint)).rgb;
                                 color = vec4(centroidTint.rg / 8, any(lessThan(weights, vec3(-0.002))), flatTint.r);)"}},
       .oracle = {.samples = kFourSamples, .tolerance = 0.05F}},
  };
}

std::vector<Scene> maskScenes() {
  const auto painted = [](const Sample& s) { return Vec4{1, s.x / 256.0F, s.y / 256.0F, 1}; };
  const std::string paint = "color = vec4(1, floor(gl_FragCoord.xy) / 256, 1);";
  return {
      {.name = "SampleMaskIn",
       .draws = {{.vertices = scatter(kInside),
                  .fragment = "color.r = gl_SampleMaskIn[0] / float((1 << samples) - 1);"}},
       .oracle = kFourSamplePeer},
      {.name = "PipelineSampleMask",
       .draws = {{.vertices = fullFrame(), .fragment = paint, .sampleMask = 0x65}},
       .oracle = {.model = [=](const Sample& s) { return 0x65 >> s.index & 1 ? painted(s) : kClearColor; }}},
      modelled("ShaderSampleMask", paint + "gl_SampleMask[0] = int(gl_FragCoord.x) + 5 * int(gl_FragCoord.y);",
               [=](const Sample& s) { return (s.x + 5 * s.y) >> s.index & 1 ? painted(s) : kClearColor; }),
      // Between 0 and 1 the pattern is up to the driver.
      {.name = "AlphaToCoverageEnds",
       .draws = {{.vertices = fullFrame(),
                  .fragment = paint + "color.a = int(gl_FragCoord.x) % 3 == 0 ? 0 : 1;",
                  .state = {.multisample = {.alphaToCoverageEnable = VK_TRUE}}}},
       .oracle = {.model = [=](const Sample& s) { return s.x % 3 == 0 ? kClearColor : painted(s); }}},
      {.name = "AlphaToCoverage",
       .draws = {{.vertices = receding(),
                  .fragment = "color = vec4(1, 1, 1, tint.r);",
                  .state = {.multisample = {.alphaToCoverageEnable = VK_TRUE}}}},
       .store = VK_ATTACHMENT_STORE_OP_DONT_CARE,
       .oracle = {.samples = kFourSamples, .tolerance = 0.26F}},
      {.name = "AlphaToOne",
       .draws = {{.vertices = fullFrame(),
                  .fragment = paint + "color.a = 0.25;",
                  .state = {.multisample = {.alphaToOneEnable = VK_TRUE}}}},
       .oracle = {.model = painted}},
      {.name = "PartialSampleShading",
       .draws = {{.fragment = "color = flatTint;",
                  .state = {.multisample = {.sampleShadingEnable = VK_TRUE, .minSampleShading = 0.5F},
                            .blends = {kAlphaBlend}}}},
       .oracle = kFourSamplePeer},
  };
}

// The peer has only the first of the modes.
Scene resolving(std::string name, VkResolveModeFlagBits depth, VkResolveModeFlagBits stencil) {
  return {.name = std::move(name),
          .draws = {{.state = {.depthStencil = kDepthAndCounting}}},
          .depthStencil = kDepthStencil,
          .depthResolve = depth,
          .stencilResolve = stencil,
          .oracle = {.samples = depth == VK_RESOLVE_MODE_SAMPLE_ZERO_BIT ? kFourSamples : VK_SAMPLE_COUNT_1_BIT,
                     .checksResolves = true}};
}

std::vector<Scene> resolveScenes() {
  return {
      resolving("ResolveSampleZero", VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT),
      resolving("ResolveLeastAndGreatest", VK_RESOLVE_MODE_MIN_BIT, VK_RESOLVE_MODE_MAX_BIT),
      resolving("ResolveGreatestAndLeast", VK_RESOLVE_MODE_MAX_BIT, VK_RESOLVE_MODE_MIN_BIT),
      resolving("ResolveAverageDepth", VK_RESOLVE_MODE_AVERAGE_BIT, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT),
      {.name = "ResolveFloatsAndIntegers",
       .draws = {{.fragment = "integers1 = uvec4(flatTint * 255);"}},
       .colors = {VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_R8G8B8A8_UINT},
       .oracle = {.samples = kFourSamples, .checksResolves = true}},
      {.name = "ResolveWithoutStoring",
       .draws = {{.vertices = scatter(kSmallShapes), .state = {.depthStencil = kDepthLess}}},
       .depthStencil = kDepth32,
       .store = VK_ATTACHMENT_STORE_OP_DONT_CARE,
       .oracle = {.samples = kFourSamples}},
  };
}

}  // namespace

std::vector<Scene> multisampleScenes() { return joined({locationScenes(), maskScenes(), resolveScenes()}); }

}  // namespace swivel::render
