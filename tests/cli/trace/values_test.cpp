// Each expected value is worked out here, from the specification's formulas.
#include <cmath>

#include "tests/cli/trace/traced.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::test {
namespace {

using namespace render;

constexpr VkExtent2D kFrame = {64, 32};
constexpr float kCenterX = kPixelX + 0.5F;
constexpr float kCenterY = kPixelY + 0.5F;
constexpr Vec4 kRed = {1, 0, 0, 1};

Vertex at(float x, float y, float depth = 0.5F, Vec4 tint = kRed, float w = 1) {
  return {{(2 * x / kFrame.width - 1) * w, (2 * y / kFrame.height - 1) * w, depth * w, w}, tint};
}

// Counter-clockwise, and so front-facing.
Vertices overAll(float depth, Vec4 tint = kRed) {
  return {at(0, 0, depth, tint), at(0, 64, depth, tint), at(128, 0, depth, tint)};
}

// Objects may have more members than are expected, and floats may be a little off.
void expectMatch(const Json& actual, const Json& expected, const std::string& path = "") {
  if (expected.is_number() && actual.is_number()) {
    EXPECT_NEAR(actual.get<double>(), expected.get<double>(), 2e-5) << path;
  } else if (expected.is_object() && actual.is_object()) {
    for (const auto& [key, value] : expected.items()) expectMatch(actual.value(key, Json()), value, path + "/" + key);
  } else if (expected.is_array() && actual.is_array() && expected.size() == actual.size()) {
    for (size_t i = 0; i < expected.size(); ++i) expectMatch(actual[i], expected[i], path + "/" + std::to_string(i));
  } else {
    EXPECT_EQ(actual, expected) << path;
  }
}
void expectMatch(const Json& actual, const char* expected) { expectMatch(actual, Json::parse(expected)); }

class Values : public TracedTest {
 protected:
  Json passOf(const Scene& scene, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT, int degrees = 0) {
    takePasses();
    renderer.render(scene, {kFrame, samples, degrees});
    return takePasses().at(0);
  }
  Json primitivesOf(const Draw& draw, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    return passOf({.draws = {draw}}, samples)["steps"][0]["primitives"];
  }
  Json fragmentOf(const Draw& draw, VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT) {
    return primitivesOf(draw, samples)[0]["fragments"][0];
  }
  static Json eventsOf(Json pass, size_t step) {
    return pass["steps"][step]["primitives"][0]["fragments"][0]["events"];
  }
};

TEST_F(Values, ShowHiddenAndFailedAndBlendedFragments) {
  const auto opaque = [](float depth, Vec4 tint) {
    return Draw{.vertices = overAll(depth, tint), .state = {.depthStencil = kDepthLess}};
  };
  const Draw glass = {.vertices = overAll(0.9F, {0, 0, 1, 0.2F}),
                      .state = {.blends = {blending(VK_BLEND_FACTOR_SRC_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA)}}};
  Json pass = passOf({.draws = {opaque(0.5F, kRed), opaque(0.25F, {0, 1, 0, 1}), opaque(0.375F, kRed), glass},
                      .depthStencil = kDepth32});
  expectMatch(eventsOf(pass, 0), R"([
      {"type": "depth_test", "compare": "less", "incoming": {"value": [0.5], "bytes": "0000003f"},
       "stored": {"value": [0.75]}, "passed": true, "result": {"value": [0.5]}},
      {"type": "shader"}, {"type": "output", "name": "color", "location": 0, "value": [1, 0, 0, 1]},
      {"type": "color_write", "destination": {"bytes": "00336699"}, "result": {"bytes": "ff0000ff"}}])");
  expectMatch(eventsOf(pass, 2),
              R"([{"incoming": {"value": [0.375]}, "stored": {"value": [0.25]}, "passed": false, "result": null}])");
  expectMatch(eventsOf(pass, 3).back(), R"({
      "source": [0, 0, 1, 0.2], "destination": {"value": [0, 1, 0, 1]}, "source_color_factor": "src_alpha",
      "destination_color_factor": "one_minus_src_alpha", "color_op": "add", "blended": [0, 0.8, 0.2, 0.84],
      "result": {"bytes": "00cc33d6"}})");
  expectMatch(pass["attachments"], R"([
      {"name": "color 0", "load": "clear", "before": [{"bytes": "00336699"}], "after": [{"bytes": "00cc33d6"}]},
      {"name": "depth", "before": [{"value": [0.75]}], "after": [{"value": [0.25]}]}])");
  EXPECT_EQ(pass["steps"][3]["draw"], pass["steps"][0]["draw"].get<int>() + 3);
}

TEST_F(Values, NameAnAdvancedBlendAndItsParameters) {
  const auto multiply = blending(VK_BLEND_FACTOR_ZERO, VK_BLEND_FACTOR_ZERO, VK_BLEND_OP_MULTIPLY_EXT);
  const Draw tinted = {.vertices = overAll(0.5F, {0.25F, 0.25F, 0, 0.5F}), .state = {.blends = {multiply}}};
  expectMatch(eventsOf(passOf({.draws = {tinted}}), 0).back(), R"({
      "advanced_op": "multiply", "overlap": "uncorrelated", "source_premultiplied": true,
      "destination_premultiplied": true, "clamped": false, "color_op": null, "blended": [0.1, 0.25, 0.2, 0.8]})");
}

TEST_F(Values, ShowWhatAShaderReadsFromItsOwnAttachment) {
  const client::Image target(
      device, {.extent = kFrame, .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT});
  const client::DescriptorSet set(device, {client::inputAttachment(target.view())});
  const client::RenderPass pass(
      device, {.attachments = {{&target, {.color = {{1, 0, 0, 1}}}}},
               .subpasses = {{.colors = {0},
                              .inputs = {0},
                              .flags = VK_SUBPASS_DESCRIPTION_RASTERIZATION_ORDER_ATTACHMENT_COLOR_ACCESS_BIT_EXT}}});
  const client::Spirv vertex = compileGlsl(VK_SHADER_STAGE_VERTEX_BIT, R"(
      void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1); })");
  const client::Spirv fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
      layout(binding = 0, input_attachment_index = 0) uniform subpassInput own;
      layout(location = 0) out vec4 color;
      void main() { color = subpassLoad(own).gbra; })");
  const client::Pipeline pipeline(
      device, pass,
      {.vertex = vertex,
       .fragment = fragment,
       .sets = {&set},
       .blendState = {.flags = VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT}});
  takePasses();
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    for (int draw = 0; draw < 2; ++draw) vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  expectMatch(eventsOf(takePasses().at(0), 1), R"([{"type": "shader"},
      {"type": "attachment_read", "attachment": "color 0", "sample": 0, "stored": {"bytes": "0000ffff"}},
      {"type": "output"}, {"result": {"bytes": "00ff00ff"}}])");
}

TEST_F(Values, InterpolateInPerspectiveAtEveryRotation) {
  const Draw draw = {
      .vertices = {at(0, 0, 0, {0, 0, 0, 0}, 1), at(128, 0, 1, {1, 0, 0, 0}, 2), at(0, 64, 0.5F, {0, 1, 0, 0}, 4)},
      .fragment = "color = linearTint + flatTint + dFdx(tint.r) + interpolateAtOffset(tint.g, vec2(0.25, 0));"};
  const auto inverseW = [](double x, double y) { return (1 - x / 128 - y / 64) + x / 128 / 2 + y / 64 / 4; };
  const auto red = [&](double x, double y) { return x / 128 / 2 / inverseW(x, y); };
  const auto green = [&](double x, double y) { return y / 64 / 4 / inverseW(x, y); };
  const double x = kCenterX, y = kCenterY;
  // The pixel is the top right one of its quad.
  const Json dx = {red(x, y) - red(x - 1, y), green(x, y) - green(x - 1, y), 0, 0};
  const Json dy = {red(x, y + 1) - red(x, y), green(x, y + 1) - green(x, y), 0, 0};
  const Json nativePixels = {{37, 14}, {17, 37}, {26, 17}, {14, 26}};
  const Json nativeVertices = {{128, 0}, {32, 128}, {-64, 32}, {0, -64}};
  for (int turns = 0; turns < 4; ++turns) {
    Json pass = passOf({.draws = {draw}}, VK_SAMPLE_COUNT_1_BIT, 90 * turns);
    expectMatch(pass, {{"rotation", 90 * turns}, {"upright", nativePixels[0]}, {"native", nativePixels[turns]}});
    Json& primitive = pass["steps"][0]["primitives"][0];
    EXPECT_EQ(primitive["facing"], "back");
    expectMatch(primitive["vertices"][1], {{"index", 1},
                                           {"clip", {6, -2, 2, 2}},
                                           {"upright", {128, 0}},
                                           {"native", nativeVertices[turns]},
                                           {"depth", 1}});
    Json& fragment = primitive["fragments"][0];
    expectMatch(fragment["frag_coord"], {x, y, x / 128 + y / 64 / 2, inverseW(x, y)});
    expectMatch(fragment["inputs"],
                {{{"name", "tint"}, {"value", {red(x, y), green(x, y), 0, 0}}, {"dx", dx}, {"dy", dy}},
                 {{"name", "flatTint"}, {"interpolation", "flat"}, {"value", {0, 0, 0, 0}}},
                 {{"name", "linearTint"}, {"location", 2}, {"value", {x / 128, y / 64, 0, 0}}}});
    expectMatch(fragment["events"][1], {{"operation", "DPdx"}, {"operand", {red(x, y)}}, {"value", {dx[0]}}});
    expectMatch(fragment["events"][2], {{"component", 1}, {"at", {x + 0.25, y}}, {"value", green(x + 0.25, y)}});
  }
}

TEST_F(Values, ListTheTexelsOfATrilinearSample) {
  // Three texels to a pixel. Level 1 is sampled at (56.25, 21.75), which wraps, and level 2 at half that.
  Json image = fragmentOf(
      {.vertices = overAll(0.5F), .fragment = "color = texture(levels, gl_FragCoord.xy * 3 / 64);"})["events"][1];
  const double share = std::round((std::log2(3) - 1) * 256) / 256;
  Json texels;
  const auto addLevel = [&](int level, double weight, int left, int top, double alpha, double beta) {
    for (const int corner : {0, 1, 2, 3}) {
      const double grey = level * 32 / 255.0;
      texels.push_back({{"level", level},
                        {"position", {left + corner % 2, top + corner / 2, 0}},
                        {"value", {grey, grey, grey, grey}},
                        {"weight", weight * (corner % 2 ? alpha : 1 - alpha) * (corner / 2 ? beta : 1 - beta)}});
    }
  };
  addLevel(1, 1 - share, 23, 21, 0.75, 0.25);
  addLevel(2, share, 11, 10, 0.625, 0.375);
  expectMatch(image, {{"name", "levels"},
                      {"binding", 1},
                      {"dx", {3.0 / 64, 0}},
                      {"dy", {0, 3.0 / 64}},
                      {"filter", "linear"},
                      {"texels", texels}});
  EXPECT_NEAR(image["lod"], std::log2(3), 0.001);
  EXPECT_NEAR(image["value"][0], (1 + share) * 32 / 255, 0.0001);
}

TEST_F(Values, ListFetchesAndGathersAndSideEffectsOnce) {
  const Scene scene = {.draws = {{.vertices = overAll(0.5F), .fragment = R"(
      color = texelFetch(levels, ivec2(3, 5), 2) + textureGather(levels, vec2(0, 0.5));
      imageAtomicAdd(counts, ivec2(gl_FragCoord.xy), 7);
      color.a = imageLoad(counts, ivec2(gl_FragCoord.xy)).r;)"}}};
  Json pass = passOf(scene);
  expectMatch(eventsOf(pass, 0), R"([{},
      {"operation": "read", "coordinates": [3, 5], "level": 2, "value": [0.25098, 0.25098, 0.25098, 0.25098]},
      {"operation": "gather", "texels": [{"position": [63, 31, 0]}, {"position": [0, 31, 0]},
                                         {"position": [63, 32, 0]}, {"position": [0, 32, 0]}]},
      {"operation": "atomic", "name": "counts", "coordinates": [37, 14]},
      {"operation": "read", "value": [7, 0, 0, 1]}, {}, {}])");
  const client::Picture counts = renderer.render(scene, {kFrame}).back().picture;
  for (size_t byte = 0; byte < counts.bytes.size(); byte += 4) ASSERT_EQ(counts.bytes[byte], 7);
}

TEST_F(Values, FollowEachElementOfADescriptorArray) {
  const client::Image bytes(device, {.extent = {1, 1}});
  const client::Image floats(device, {.format = VK_FORMAT_R32_SFLOAT, .extent = {1, 1}});
  bytes.upload(std::vector<uint8_t>{255, 0, 0, 255});
  floats.upload(std::vector<uint8_t>{0, 0, 0, 0x40});
  const auto sampler = client::createSampler(device, client::samplerInfo());
  std::vector descriptors = {client::sampledTexture(bytes.view(), sampler),
                             client::sampledTexture(floats.view(), sampler)};
  descriptors[1].continuesArray = true;
  const client::DescriptorSet set(device, descriptors);
  const client::Image target(device, {.extent = kFrame});
  const client::RenderPass pass(device, {.attachments = {{&target}}});
  const client::Pipeline pipeline(
      device, pass,
      {.vertex = compileGlsl(
           VK_SHADER_STAGE_VERTEX_BIT,
           "void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1); }"),
       .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
          layout(binding = 0) uniform sampler2D pictures[2];
          layout(location = 0) out vec4 color;
          void main() { for (int i = 0; i < 10 * gl_FragCoord.y; ++i) color += texture(pictures[i % 2], vec2(0.5)); for (int i = 0; i < 300; ++i) color += dFdx(color); })"),
       .sets = {&set}});
  takePasses();
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    pipeline.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRenderPass(commands);
  });
  Json events = eventsOf(takePasses().at(0), 0);
  expectMatch(events[1], R"({"name": "pictures", "element": 0, "texels": [{"stored": {"bytes": "ff0000ff"}}]})");
  expectMatch(events[2], R"({"element": 1, "format": "VK_FORMAT_R32_SFLOAT", "texels": [{"value": [2, 0, 0, 1]}]})");
  expectMatch(events.back(), {{"type", "omitted"}, {"count", 300 - 256}});
}

// Of the standard locations, samples 0 and 2 are left of the pixel's centre, and samples 0 and 1 above it.
TEST_F(Values, CoverAndResolveSamples) {
  const Draw left = {.vertices = {at(kCenterX, -50), at(-50, 0), at(kCenterX, 80)}};
  Json pass = passOf({.draws = {left}, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE}, kFourSamples);
  expectMatch(pass["steps"][0]["sample_locations"], "[[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]]");
  expectMatch(pass["steps"][0]["primitives"][0]["fragments"], R"([{"samples": [0, 2]}])");
  expectMatch(pass["attachments"][0], R"({"stored": false, "resolve_mode": "average", "resolved": {"bytes": "801a33cc"},
      "after": [{"bytes": "ff0000ff"}, {"bytes": "00336699"}, {"bytes": "ff0000ff"}, {"bytes": "00336699"}]})");

  expectMatch(
      primitivesOf({.vertices = left.vertices, .fragment = "color.r = gl_SampleID;"}, kFourSamples)[0]["fragments"],
      R"([{"samples": [0], "frag_coord": [37.375, 14.125, 0.5, 1]}, {"samples": [2], "frag_coord": [37.125, 14.625, 0.5, 1]}])");
  expectMatch(
      fragmentOf({.vertices = left.vertices, .fragment = "gl_SampleMask[0] = 6;"}, kFourSamples)["events"],
      R"([{}, {}, {"built_in": "SampleMask", "value": [6]}, {"cause": "sample_mask", "samples": [2]}, {"sample": 2}])");
}

// A quarter turn brings what is left in the upright picture to the top in memory.
TEST_F(Values, PlaceSamplesByTheRasterRules) {
  const Draw left = {.vertices = {at(kCenterX, -50), at(-50, 0), at(kCenterX, 80)}};
  expectMatch(passOf({.draws = {left}}, kFourSamples, 90)["steps"][0]["primitives"][0]["fragments"],
              usesNativeRules() ? R"([{"samples": [0, 1]}])" : R"([{"samples": [0, 2]}])");
}

TEST_F(Values, TestStencilAndDiscardInOrder) {
  Draw failing = {.vertices = overAll(0.5F), .state = {.depthStencil = kDepthAndCounting}};
  failing.state.depthStencil.front = {.failOp = VK_STENCIL_OP_INVERT,
                                      .compareOp = VK_COMPARE_OP_EQUAL,
                                      .compareMask = 0xf0,
                                      .writeMask = 0x0f,
                                      .reference = 0x31};
  Json pass =
      passOf({.draws = {{.vertices = overAll(0.5F),
                         .fragment = "if (tint.r > 0) discard;",
                         .state = {.depthStencil = kDepthLess}},
                        failing,
                        {.vertices = overAll(0.9F),
                         .fragment = "gl_FragDepth = 0.125;",
                         .state = {.depthStencil = kDepthAndCounting}},
                        {.vertices = overAll(0), .fragment = kNoFragmentShader, .state = {.depthStencil = kDepthLess}}},
              .depthStencil = kDepthStencil});
  expectMatch(eventsOf(pass, 0), R"([{"type": "shader"}, {"type": "discard"}])");
  expectMatch(eventsOf(pass, 1), R"([{"type": "stencil_test", "compare": "equal", "reference": 49, "compare_mask": 240,
      "stored": {"value": [33]}, "passed": false, "operation": "invert", "result": {"value": [46]}}])");
  expectMatch(eventsOf(pass, 2),
              R"([{"type": "shader"}, {"type": "output"}, {"built_in": "FragDepth", "value": [0.125]},
      {"passed": true, "operation": "increment_and_wrap", "result": {"value": [47]}},
      {"type": "depth_test", "incoming": {"value": [0.125]}, "passed": true}, {"type": "color_write"}])");
  expectMatch(eventsOf(pass, 3), R"([{"type": "depth_test", "result": {"value": [0]}}])");
}

TEST_F(Values, NamePointsLinesInstancesAndLayers) {
  const Draw points = {.vertices = {at(5, 5), at(36, 16)},
                       .vertex = "gl_PointSize = 8;",
                       .fragment = "color.rg = gl_PointCoord;",
                       .state = {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}};
  expectMatch(primitivesOf(points), R"([{"kind": "point", "id": 1, "vertices": [{"upright": [36, 16]}],
      "fragments": [{"inputs": [{}, {"built_in": "PointCoord", "value": [0.6875, 0.3125], "dx": [0.125, 0]}]}]}])");

  const Draw lines = {.vertices = {at(0, 0), at(60, kCenterY, 1), at(10, kCenterY, 0)},
                      .indices = {0, 2, 1},
                      .instances = 3,
                      .vertex = "gl_Layer = gl_InstanceIndex % 2;",
                      .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_STRIP}};
  expectMatch(passOf({.draws = {lines}, .layers = 2})["steps"][0]["primitives"], R"([
      {"kind": "line", "id": 1, "instance": 0, "layer": 0, "vertices": [{"index": 2}, {"index": 1}],
       "fragments": [{"frag_coord": [37.5, 14.5, 0.55, 1]}]},
      {"instance": 1, "layer": 1}, {"instance": 2, "layer": 0}])");

  const Draw passedOn = {.vertices = overAll(0.5F), .instances = 2, .geometry = R"(
      layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
      void main() { for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; tint = tints[i]; EmitVertex(); } })"};
  expectMatch(primitivesOf(passedOn), R"([{"instance": 0, "vertices": [{"index": null}, {}, {}]}, {"instance": 1}])");
}

TEST_F(Values, ShadeACoarseFragmentAtItsCenter) {
  expectMatch(
      fragmentOf(
          {.vertices = overAll(0.5F), .fragment = "color = dFdx(gl_FragCoord.xxxx);", .rate = ShadingRate{{4, 2}}}),
      R"({"size": [4, 2], "frag_coord": [38, 15, 0.5, 1],
                  "events": [{}, {"operand": [38, 38, 38, 38], "value": [4, 4, 4, 4]}, {"value": [4, 4, 4, 4]}, {}]})");
}

TEST_F(Values, SayWhatKeptAPrimitiveAway) {
  const Region corner = {0, 0, 0.5F, 1};
  const std::pair<const char*, Draw> cases[] = {
      {"culled", {.vertices = overAll(0.5F), .state = {.raster = {.cullMode = VK_CULL_MODE_FRONT_BIT}}}},
      {"scissor", {.vertices = overAll(0.5F), .scissors = {corner}}},
      {"viewport", {.vertices = overAll(0.5F), .viewports = {corner}}},
      {"sample_mask", {.vertices = overAll(0.5F), .sampleMask = 0}},
      {"depth_clip", {.vertices = {at(0, 0, 0.5F), at(0, 64, 0.5F), at(128, 0, -2)}}}};
  for (const auto& [reason, draw] : cases) {
    expectMatch(primitivesOf(draw), Json::array({{{"rejected", reason}, {"fragments", Json::array()}}}), reason);
  }
  const Vertices infinite = {{{0, 0, 0, INFINITY}, kRed}, at(64, 20), at(64, 0)};
  expectMatch(primitivesOf({.vertices = infinite}), R"([{"fragments": [{"samples": [0]}]}])");
  // The pixel's centre is on its right edge, which the fill rule leaves out.
  expectMatch(passOf({.draws = {{.vertices = {at(kCenterX, -50), at(-50, 0), at(kCenterX, 80)}}}}),
              R"({"draws": 1, "steps": []})");
}

TEST_F(Values, AMissingLayerIsDroppedUnlessThereIsOnlyOne) {
  for (const char* layer : {"gl_Layer = 2;", "gl_Layer = -1;"}) {
    const Draw triangle = {.vertices = overAll(0.5F), .vertex = layer};
    const Draw line = {.vertices = {at(60, kCenterY), at(10, kCenterY)},
                       .vertex = layer,
                       .state = {.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST}};
    for (const Draw& draw : {triangle, line}) {
      expectMatch(primitivesOf(draw), R"([{"layer": 0, "fragments": [{"samples": [0]}]}])");
    }
  }
  const Draw beyond = {.vertices = overAll(0.5F), .vertex = "gl_Layer = 2;"};
  expectMatch(passOf({.draws = {beyond}, .layers = 2})["steps"][0]["primitives"],
              R"([{"rejected": "missing_layer", "fragments": []}])");
}

TEST_F(Values, KeepClearsInOrderAndCarryLabels) {
  const auto clear = [](Region where) {
    return ClearRectangle{{VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{0, 0, 1, 1}}}}, where};
  };
  const auto call = [&]<typename Function>(const char* name, Function, auto... arguments) {
    reinterpret_cast<Function>(vkGetInstanceProcAddr(device.instance(), name))(device.queue(), arguments...);
  };
  const VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, "<b>\"sky\"\n\xff"};
  call("vkQueueBeginDebugUtilsLabelEXT", PFN_vkQueueBeginDebugUtilsLabelEXT(), &label);
  const Json pass = passOf({.draws = {{.vertices = overAll(0.5F), .clears = {clear({0, 0, 0.5F, 1}), clear({})}},
                                      {.vertices = overAll(0.5F)}}});
  call("vkQueueEndDebugUtilsLabelEXT", PFN_vkQueueEndDebugUtilsLabelEXT());
  expectMatch(pass["steps"], R"([{"type": "draw", "labels": ["<b>\"sky\"\n\ufffd"]},
      {"type": "clear", "attachment": "color 0", "result": {"bytes": "0000ffff"}}, {"type": "draw"}])");
}

}  // namespace
}  // namespace swivel::test
