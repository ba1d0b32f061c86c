// The project's scenes in transformed render passes, and the few rules that no scene can show.
#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "tools/cli/conform/cases/case.hpp"
#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/cli/conform/cases/pass_judge.hpp"
#include "tools/cli/conform/cases/rate_choices.hpp"
#include "tools/lib/scenes/catalogue/catalogue.hpp"
#include "tools/lib/scenes/catalogue/pass_extensions.hpp"
#include "tools/lib/scenes/catalogue/pipeline_extensions.hpp"
#include "tools/lib/scenes/harness/checks.hpp"
#include "tools/lib/scenes/harness/targets.hpp"

namespace swivel::conform {

using namespace client;
using namespace render;

namespace {

// Quads and coarse fragments form the same grid from every corner of the first two sizes, but not of the third.
constexpr VkExtent2D kFrame = {136, 88};
constexpr VkExtent2D kMultisampleFrame = {72, 56};
constexpr VkExtent2D kOddFrame = {131, 77};

std::string snakeCase(const std::string& name) {
  std::string text;
  for (const char letter : name) {
    if (std::isupper(letter) && !text.empty()) text += '_';
    text += char(std::tolower(letter));
  }
  return text;
}

// A device need have only one of each pair of depth formats.
Scene adapted(Scene scene, const Device& device) {
  if (scene.depthStencil != VK_FORMAT_D32_SFLOAT && scene.depthStencil != VK_FORMAT_D32_SFLOAT_S8_UINT) return scene;
  if (device.formatFeatures(scene.depthStencil) & VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT) return scene;
  scene.depthStencil =
      scene.depthStencil == VK_FORMAT_D32_SFLOAT ? VK_FORMAT_X8_D24_UNORM_PACK32 : VK_FORMAT_D24_UNORM_S8_UINT;
  return scene;
}

References referencesFor(Fixture& fixture, const Scene& scene, const Conditions& conditions) {
  const auto draw = [&fixture, &scene, conditions](int degrees) {
    const Conditions plain{conditions.frame, conditions.samples, degrees, /*byHand=*/degrees != 0};
    return fixture.renderer().render(scene, plain, Readout::Values);
  };
  return {draw(0), [draw, conditions] { return draw(conditions.degrees); }};
}

// The scene with each other shading rate that the driver may have chosen under this transform.
std::vector<Scene> alternativesTo(const Scene& scene, const Device& device, int degrees) {
  std::vector<Scene> scenes;
  if (!scene.draws.front().rate) return scenes;
  for (const VkExtent2D size : allowedFragmentSizes(device, *scene.draws.front().rate, degrees))
    scenes.emplace_back(scene).draws.front().rate = ShadingRate{size};
  return scenes;
}

Result judgeScene(Fixture& fixture, const Scene& scene, const Conditions& conditions, const Planes& actual) {
  const auto judgeAs = [&](const Scene& expected) {
    return judgePass(actual, referencesFor(fixture, expected, conditions), conditions.degrees, scene.oracle.tolerance);
  };
  Result result = judgeAs(scene);
  if (result.status != Status::Failed) return result;
  for (const Scene& alternative : alternativesTo(scene, fixture.device, conditions.degrees)) {
    if (Result other = judgeAs(alternative); other.status == Status::Passed) return other;
  }
  return result;
}

enum class Strictness : uint8_t { Specification, Exact };

void addScene(const CaseGroup& group, const std::string& name, const Scene& given, Conditions conditions,
              Strictness strictness = Strictness::Specification) {
  const auto rotations = conditions.identity == Identity::Plain ? std::span<const int>(kNonIdentity) : kIdentityOnly;
  group.add(name, rotations, [=](Fixture& fixture, int degrees) mutable {
    conditions.degrees = degrees;
    const Scene scene = adapted(given, fixture.device);
    const Planes actual = fixture.renderer().render(scene, conditions, Readout::Values);
    if (strictness == Strictness::Exact)
      return judgePassExactly(actual, referencesFor(fixture, scene, conditions), degrees);
    return judgeScene(fixture, scene, conditions, actual);
  });
}

void addScenes(const CaseGroup& group, const std::vector<Scene>& scenes, const Conditions& conditions = {kFrame}) {
  const CaseGroup promises{group.cases, "promise.pass", kPassExtension,
                           "Scenes that another driver may fail although its rotation is right."};
  const std::string suffix = conditions.samples > 1 ? fmt::format(".{}x", int(conditions.samples)) : "";
  for (const Scene& scene : scenes) {
    if (scene.canRotate())
      addScene(scene.onlyOnSwivel ? promises : group, snakeCase(scene.name) + suffix, scene, conditions);
  }
}

// Two passes in one command buffer share a pipeline, and a viewport and scissor that were set before the first.
Result checkSecondPass(Fixture& fixture, int degrees) {
  const Scene scene = {.draws = {named(primitiveScenes(), "DynamicViewportAndScissor").draws.front()}};
  const Conditions conditions{.frame = {96, 96}, .degrees = degrees, .identity = Identity::Flagged};
  Conditions earlier = conditions;
  earlier.degrees = (degrees + 90) % 360;
  const Targets first(fixture.device, scene, earlier);
  const Targets second(fixture.device, scene, conditions);
  const RenderPass passes[] = {first.mainPass(), second.mainPass()};
  const Buffer unused(fixture.device, 16);
  const DescriptorSet set(fixture.device, {uniformBuffer(unused)});
  const PreparedDraw draw(fixture.device, scene.draws.front(), conditions, passes[0], set);
  fixture.device.run([&](VkCommandBuffer commands) {
    draw.setState(commands);
    for (const RenderPass& pass : passes) {
      pass.begin(commands);
      draw.draw(commands);
      vkCmdEndRenderPass(commands);
    }
  });
  const Targets::Target& target = second.all().front();
  const Plane actual{target.name, 0, fixture.renderer().reader().read(target.image, VK_IMAGE_ASPECT_COLOR_BIT, 0)};
  return judgeScene(fixture, scene, conditions, {actual});
}

// Each rate on offer, rotated upright, is used as it is.
Result checkReportedRates(Fixture& fixture, int degrees) {
  Result result;
  for (const VkPhysicalDeviceFragmentShadingRateKHR& rate : offeredRates(fixture.device)) {
    if (!(rate.sampleCounts & VK_SAMPLE_COUNT_1_BIT)) continue;
    const VkExtent2D size = rotated(rate.fragmentSize, degrees);
    const Scene scene = shadingRateScene(size);
    const Picture actual =
        fixture.renderer().render(scene, {.frame = kFrame, .degrees = degrees}, Readout::Values)[0].picture;
    // The scene shows ShadingRateKHR in blue, in sixteenths.
    const float blue = float(std::countr_zero(size.width) << 2 | std::countr_zero(size.height)) / 16;
    Picture expected = actual;
    for (Vec4& value : std::span(reinterpret_cast<Vec4*>(expected.bytes.data()), kFrame.width * kFrame.height)) {
      if (std::fabs(value.z - blue) > scene.oracle.tolerance) value.z = blue;
    }
    Result latest = expectSameBytes(
        expected, actual, fmt::format("the reported rate {}x{}", rate.fragmentSize.width, rate.fragmentSize.height),
        Texels::Floats);
    if (latest.status == Status::Failed) return latest;
    if (result.figures.empty()) result = std::move(latest);
  }
  return result;
}

// Drivers choose their tiles freely, but the first lies on the native framebuffer.
Result checkTiles(Fixture& fixture, int degrees) {
  const Device& device = fixture.device;
  requireExtension(device, VK_QCOM_TILE_PROPERTIES_EXTENSION_NAME);
  const Image image(device, {.extent = rotated(VkExtent2D{1021, 13}, degrees)});
  const RenderPass pass(device, {.attachments = {{&image}}, .degrees = degrees});
  device.run([&](VkCommandBuffer commands) {
    pass.begin(commands);
    vkCmdEndRenderPass(commands);
  });
  VkTilePropertiesQCOM tiles{VK_STRUCTURE_TYPE_TILE_PROPERTIES_QCOM};
  uint32_t count = 1;
  check(SWIVEL_COMMAND(device, vkGetFramebufferTilePropertiesQCOM)(device, pass.framebuffer(), &count, &tiles),
        "get the tile properties");
  require(count != 0, "a driver that draws this framebuffer in tiles");
  const auto overlaps = [](int64_t origin, int64_t tile, int64_t frame) {
    return origin < frame && origin + tile > 0 && tile > 0;
  };
  const auto [width, height] = image.extent();
  if (overlaps(tiles.origin.x, tiles.tileSize.width, width) && overlaps(tiles.origin.y, tiles.tileSize.height, height))
    return {};
  return {Status::Failed,
          fmt::format("the first tile, {}x{} at ({}, {}), misses the {}x{} framebuffer", tiles.tileSize.width,
                      tiles.tileSize.height, tiles.origin.x, tiles.origin.y, width, height)};
}

// One rule to a scene, since a driver may take its fill rule from one space and its grid of fragments from the other.
std::vector<Scene> tieScenes() {
  std::vector<Scene> scenes = rasterRuleScenes();
  for (Scene& scene : scenes) {
    if (scene.draws.front().rate) scene.draws.front().vertices = fullFrame();
  }
  return scenes;
}

void addSizes(const CaseGroup& group) {
  const Scene busy = named(passScenes(), "ClearRectangles");
  for (const VkExtent2D frame : {VkExtent2D{13, 11}, {64, 64}, {201, 119}, {67, 130}, {509, 9}, {1280, 720}}) {
    addScene(group, fmt::format("{}x{}", frame.width, frame.height), busy, {frame});
  }
}

void addIdentities(const CaseGroup& group) {
  const std::vector<Scene> scenes = passScenes();
  for (const char* name : {"Subpasses", "BeginRenderPass2", "Secondaries"}) {
    addScene(group, "flag_only_" + snakeCase(name), named(scenes, name),
             {.frame = kFrame, .identity = Identity::Flagged});
    addScene(group, "chained_" + snakeCase(name), named(scenes, name),
             {.frame = kFrame, .identity = Identity::Chained});
  }
}

Result failedIf(std::string problems) {
  return problems.empty() ? Result() : Result{Status::Failed, std::move(problems)};
}

// Depth and stencil are only read, so STORE_OP_NONE must leave what STORE would.
Result checkStoreNone(Fixture& fixture, int degrees) {
  const Scene scene = adapted(named(passScenes(), "StoreNone"), fixture.device);
  Scene stored = scene;
  stored.store = VK_ATTACHMENT_STORE_OP_STORE;
  const auto draw = [&](const Scene& drawn) {
    return fixture.renderer().render(drawn, {kFrame, VK_SAMPLE_COUNT_1_BIT, degrees});
  };
  return failedIf(differenceInBytes(draw(scene), draw(stored)));
}

void addOtherExtensions(Cases& cases) {
  const auto transformed = [](CaseGroup group) {
    group.alsoNeeds = {kPassExtension};
    return group;
  };
  const CaseGroup storeOps{cases, "extension.store_ops", VK_QCOM_RENDER_PASS_STORE_OPS_EXTENSION_NAME,
                           "STORE_OP_NONE keeps an attachment that the pass only reads."};
  storeOps.add("read_only", kIdentityOnly, checkStoreNone);
  transformed(storeOps).add("read_only", kNonIdentity, checkStoreNone);

  const CaseGroup areas{cases, "extension.view_areas", VK_QCOM_MULTIVIEW_PER_VIEW_RENDER_AREAS_EXTENSION_NAME,
                        "Each view is cleared, stored and resolved in its own area, which no transform rotates."};
  for (const Scene& scene : viewAreaScenes()) {
    CaseGroup group = areas;
    if (scene.singleSampled) group.alsoNeeds = {VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME};
    // In a square, the areas lie within renderArea even for a validation layer, which does not rotate that.
    const Conditions conditions{{104, 104}, scene.singleSampled ? VK_SAMPLE_COUNT_4_BIT : VK_SAMPLE_COUNT_1_BIT};
    group.add(snakeCase(scene.name), kIdentityOnly, [=](Fixture& fixture, int) {
      return failedIf(checkModel(fixture.renderer(), adapted(scene, fixture.device), conditions));
    });
    group.alsoNeeds.push_back(kPassExtension);
    addScene(group, snakeCase(scene.name), scene, conditions);
  }

  addScenes(transformed({cases, "extension.single_sampled", VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME,
                         "Implicit samples are loaded, drawn and resolved in the upright frame."}),
            singleSampledScenes(), {kMultisampleFrame, VK_SAMPLE_COUNT_4_BIT});
  addScenes(transformed({cases, "extension.nested", VK_EXT_NESTED_COMMAND_BUFFER_EXTENSION_NAME,
                         "Nested command buffers inherit the transform."}),
            nestedScenes());

  const CaseGroup viewports{
      cases, "extension.view_viewports", VK_QCOM_MULTIVIEW_PER_VIEW_VIEWPORTS_EXTENSION_NAME,
      "Each view has the viewport and scissor of its index, given upright, unless a shader chooses."};
  for (const Scene& scene : viewViewportScenes()) {
    viewports.add(snakeCase(scene.name), kIdentityOnly,
                  [=](Fixture& fixture, int) { return failedIf(checkModel(fixture.renderer(), scene, {kFrame})); });
    addScene(transformed(viewports), snakeCase(scene.name), scene, {kFrame});
  }

  const CaseGroup libraries{cases,
                            "extension.libraries",
                            VK_EXT_GRAPHICS_PIPELINE_LIBRARY_EXTENSION_NAME,
                            "A pipeline that is linked from libraries follows the transform.",
                            {VK_KHR_PIPELINE_LIBRARY_EXTENSION_NAME, kPassExtension}};
  for (const Scene& scene : essentialScenes())
    addScene(libraries, snakeCase(scene.name), constructed(scene, Construction::Libraries), {kFrame});
}

}  // namespace

void addPassCases(Cases& cases) {
  const auto group = [&](const char* prefix, const char* rule) {
    return CaseGroup{cases, prefix, kPassExtension, rule};
  };
  addScenes(group("pass.basic", "A transformed pass draws the upright frame, rotated clockwise."), essentialScenes());
  addSizes(group("pass.size", "The render area is upright and the framebuffer is native, at any size."));
  addIdentities(group("pass.identity",
                      "A pass with the creation flag and no transform, or the identity transform, is not rotated."));
  addScenes(group("pass.primitive", "Positions, viewports and scissors are given upright."), primitiveScenes());
  addScenes(
      group("pass.built_in", "Shaders see everything upright. Texture and storage-image coordinates never rotate."),
      builtInScenes());
  addScenes(group("pass.stage",
                  "The transform applies after the last stage before rasterisation, and after transform feedback."),
            optionalStageScenes());
  addScenes(group("pass.output", "Depth, stencil and blending are those of the upright frame, in every format."),
            outputScenes());
  addScenes(group("pass.state", "The state and commands of later extensions act on the upright frame."),
            extendedStateScenes());

  const CaseGroup instance =
      group("pass.instance",
            "Loads, clears, layers, subpasses and secondary command buffers follow the transform of their own pass.");
  addScenes(instance, passScenes());
  instance.add("after_another_transform", kRotations, checkSecondPass);

  const CaseGroup multisample =
      group("pass.multisample", "Sample locations are given and seen upright, and resolves rotate with the frame.");
  for (const VkSampleCountFlagBits samples : {VK_SAMPLE_COUNT_2_BIT, VK_SAMPLE_COUNT_4_BIT, VK_SAMPLE_COUNT_8_BIT}) {
    addScenes(multisample, multisampleScenes(), {kMultisampleFrame, samples});
  }
  addScenes(group("pass.shading_rate", "Shading rates are given and seen upright."), shadingRateScenes());

  const CaseGroup reported = group("pass.reported", "Shading rates and tile properties are reported in native space.");
  reported.add("shading_rates", kNonIdentity, checkReportedRates);
  reported.add("tile_properties", kNonIdentity, checkTiles);

  addScenes(group("pass.ties", "Ties are broken as in the upright frame, or as in memory."), tieScenes(), {kOddFrame});
  const CaseGroup exact =
      group("promise.exact", "The whole frame follows the upright rules or the native ones, bit for bit.");
  for (const Scene& scene : rasterRuleScenes())
    addScene(exact, snakeCase(scene.name), scene, {kOddFrame}, Strictness::Exact);
  addOtherExtensions(cases);
}

}  // namespace swivel::conform
