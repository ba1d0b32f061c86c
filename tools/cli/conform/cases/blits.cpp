#include "tools/cli/conform/cases/blit_model.hpp"
#include "tools/cli/conform/cases/case.hpp"
#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/lib/scenes/harness/by_hand.hpp"
#include "tools/lib/scenes/transfers/commands.hpp"
#include "tools/lib/scenes/transfers/cubic_kernel.hpp"
#include "tools/lib/scenes/transfers/surface.hpp"

namespace swivel::conform {

using namespace client;
using namespace transfers;

namespace {

constexpr VkRect2D kInterior = {{5, 3}, {26, 15}};

enum Mirror : uint8_t { SourceX = 1, SourceY = 2, DestinationX = 4, DestinationY = 8 };

// The destination's rectangle is upright, and rotates with the case.
struct BlitRegion {
  VkRect2D from = kInterior;
  VkRect2D to = {{3, 5}, kInterior.extent};
  int mirrors = 0;
  // Added to the case's rotation, for this region's contents alone.
  int degrees = 0;
};

struct Blit {
  std::string name;
  std::vector<BlitRegion> regions = {{}};
  // The destination's extent is upright. With several layers, all but the first go one layer down.
  Surface from, to;
  float tolerance = 2.0F / 255;
  std::optional<VkCubicFilterWeightsQCOM> cubicWeights;
};

void setOffsets(VkOffset3D (&offsets)[2], VkRect2D rect, bool mirrorX, bool mirrorY) {
  offsets[0] = {rect.offset.x, rect.offset.y, 0};
  offsets[1] = {rect.offset.x + int32_t(rect.extent.width), rect.offset.y + int32_t(rect.extent.height), 1};
  if (mirrorX) std::swap(offsets[0].x, offsets[1].x);
  if (mirrorY) std::swap(offsets[0].y, offsets[1].y);
}

int degreesOf(const BlitRegion& region, int degrees) { return (degrees + region.degrees) % 360; }

std::vector<VkImageBlit2> regionsOf(const Blit& scene, int degrees) {
  const uint32_t skipped = scene.from.layers > 1 ? 1 : 0;
  std::vector<VkImageBlit2> list;
  for (const BlitRegion& region : scene.regions) {
    VkImageBlit2 blit{.sType = VK_STRUCTURE_TYPE_IMAGE_BLIT_2,
                      .pNext = copyTransform(degreesOf(region, degrees)),
                      .srcSubresource = {scene.from.aspect, scene.from.level, skipped, scene.from.layers - skipped},
                      .dstSubresource = {scene.to.aspect, scene.to.level, 0, scene.to.layers - skipped}};
    setOffsets(blit.srcOffsets, region.from, region.mirrors & SourceX, region.mirrors & SourceY);
    setOffsets(blit.dstOffsets, render::rotated(region.to, scene.to.extent, degrees), region.mirrors & DestinationX,
               region.mirrors & DestinationY);
    list.push_back(blit);
  }
  return list;
}

VkFormatFeatureFlags featureFor(VkFilter filter) {
  if (filter == VK_FILTER_CUBIC_EXT) return VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_CUBIC_BIT_EXT;
  return filter == VK_FILTER_LINEAR ? VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT : 0;
}

// The two images of a blit. Shaders read them, so that the model needs to know no format.
class Images {
 public:
  Images(Fixture& fixture, const Blit& scene, int degrees, VkFilter filter)
      : bench_(fixture),
        filter_(filter),
        from_(scene.from),
        to_(rotatedSurface(scene.to, degrees)),
        source_(from_.createImage(fixture.device,
                                  from_.testCard(from_.extent.width, from_.extent.height * from_.layers),
                                  VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_BLIT_SRC_BIT | featureFor(filter))),
        destination_(to_.createImage(fixture.device, to_.backdrop(to_.extent.width, to_.extent.height * to_.layers),
                                     VK_IMAGE_USAGE_SAMPLED_BIT, VK_FORMAT_FEATURE_BLIT_DST_BIT)) {}

  Picture source() const { return valuesOf(source_, from_); }
  Picture destination() const { return valuesOf(destination_, to_); }
  // Gives the destination.
  Picture run(const std::vector<VkImageBlit2>& regions, const void* chain = nullptr) const {
    blit(bench_.device, source_, destination_, regions, filter_, chain);
    return destination();
  }

 private:
  static Surface rotatedSurface(Surface surface, int degrees) {
    surface.extent = rotated(surface.extent, degrees);
    return surface;
  }

  Picture valuesOf(const Image& image, const Surface& surface) const {
    const auto [width, height] = surface.extent;
    Picture values{width, height * surface.layers, sizeof(assets::Vec4)};
    for (uint32_t layer = 0; layer < surface.layers; ++layer) {
      paste(values, bench_.renderer().reader().read(image, surface.aspect, layer, surface.level), 0, layer * height);
    }
    return values;
  }

  Fixture& bench_;
  VkFilter filter_;
  Surface from_, to_;
  Image source_, destination_;
};

// With `onCommand`, the transform is chained on the command and not on the regions.
Result check(Fixture& fixture, const Blit& scene, int degrees, VkFilter filter, bool onCommand = false) {
  const Images images(fixture, scene, degrees, filter);
  const Picture source = images.source();
  const Picture before = images.destination();
  BlitModel model(source, before, scene.from.layers);
  std::vector<VkImageBlit2> regions = regionsOf(scene, degrees);
  const VkBlitImageCubicWeightsInfoQCOM weights{VK_STRUCTURE_TYPE_BLIT_IMAGE_CUBIC_WEIGHTS_INFO_QCOM, nullptr,
                                                scene.cubicWeights.value_or(VK_CUBIC_FILTER_WEIGHTS_CATMULL_ROM_QCOM)};
  for (size_t index = 0; index < regions.size(); ++index) {
    model.apply(regions[index], degreesOf(scene.regions[index], degrees), filter, weights.cubicWeights);
    if (onCommand && scene.regions[index].degrees == 0) regions[index].pNext = nullptr;
  }
  const void* chain = onCommand ? copyTransform(degrees) : nullptr;
  const Picture actual = images.run(regions, scene.cubicWeights ? &weights : chain);
  const auto isAllowed = [&](uint32_t x, uint32_t y) { return model.allows(actual, x, y, scene.tolerance); };
  const Comparison comparison(model.exact(), actual, Texels::Floats, isAllowed);
  Result result = resultOf(comparison, "the destination");
  if (result.status == Status::Failed) {
    BlitModel unrotated(source, before, scene.from.layers);
    for (const VkImageBlit2& region : regions) unrotated.apply(region, 0, filter, weights.cubicWeights);
    result.symptom = comparison.symptomOf(&unrotated.exact());
  }
  return result;
}

Result checkAgainstUpright(Fixture& fixture, int degrees, VkFilter filter) {
  const Blit scene = {.regions = {{.to = {{}, {53, 19}}}}, .to = {.extent = {53, 19}}};
  const auto at = [&](int angle) { return Images(fixture, scene, angle, filter).run(regionsOf(scene, angle)); };
  return expectSameBytes(rotated(at(0), degrees), at(degrees), "the destination", Texels::Floats);
}

Blit mixedRegions() {
  return {"mixed_regions", {{.to = {{1, 1}, {16, 10}}}, {.to = {{20, 2}, {13, 19}}, .degrees = 90}}};
}

std::vector<Blit> shapes() {
  const VkRect2D whole = {{}, Surface().extent};
  const Surface large = {.extent = {97, 61}};
  return {
      {"whole_image", {{whole, whole}}},
      {"interior"},
      {"enlarged", {{.to = {{4, 2}, {89, 55}}}}, {}, large},
      {"reduced", {{.from = {{4, 2}, {89, 55}}}}, large},
      {"stretched", {{.to = {{4, 2}, {11, 57}}}}, {}, large},
      // Sampling must clamp here, and may reach past the region in the others.
      {"image_edge", {{{{}, {5, 3}}, whole}}, {.extent = {5, 3}}},
      {"source_mirrored_x", {{.mirrors = SourceX}}},
      {"source_mirrored_y", {{.mirrors = SourceY}}},
      {"destination_mirrored_x", {{.mirrors = DestinationX}}},
      {"destination_mirrored_y", {{.mirrors = DestinationY}}},
      {"mirrored_and_scaled", {{.to = {{4, 2}, {71, 11}}, .mirrors = SourceX | DestinationY}}, {}, large},
      {"layers", {{}}, {.layers = 3}, {.layers = 3}},
      {"mip_levels", {{}}, {.level = 1}, {.level = 2}},
      mixedRegions(),
  };
}

Blit converting(const char* name, VkFormat from, VkFormat to, float tolerance = 2.0F / 255) {
  return {name, {{.to = {{1, 2}, {34, 19}}}}, {from}, {to}, tolerance};
}

Blit ofAspect(const char* name, VkFormat format, VkImageAspectFlags aspect) {
  Blit scene = converting(name, format, format, 1e-4F);
  scene.from.aspect = scene.to.aspect = aspect;
  return scene;
}

std::vector<Blit> filteredFormats() {
  constexpr VkFormat kRgba8 = VK_FORMAT_R8G8B8A8_UNORM;
  return {
      converting("r8", VK_FORMAT_R8_UNORM, VK_FORMAT_R8_UNORM),
      converting("rgba8_to_bgra8", kRgba8, VK_FORMAT_B8G8R8A8_UNORM),
      converting("rgba8_to_srgb", kRgba8, VK_FORMAT_R8G8B8A8_SRGB, 4.0F / 255),
      converting("srgb_to_rgba16f", VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_R16G16B16A16_SFLOAT, 4.0F / 255),
      converting("r5g6b5", VK_FORMAT_R5G6B5_UNORM_PACK16, VK_FORMAT_R5G6B5_UNORM_PACK16, 1.1F / 31),
  };
}

std::vector<Blit> unfilteredFormats() {
  return {
      converting("rgba8_uint", VK_FORMAT_R8G8B8A8_UINT, VK_FORMAT_R8G8B8A8_UINT),
      ofAspect("d16", VK_FORMAT_D16_UNORM, VK_IMAGE_ASPECT_DEPTH_BIT),
      ofAspect("d32", VK_FORMAT_D32_SFLOAT, VK_IMAGE_ASPECT_DEPTH_BIT),
      ofAspect("d24s8_depth", VK_FORMAT_D24_UNORM_S8_UINT, VK_IMAGE_ASPECT_DEPTH_BIT),
      ofAspect("d24s8_stencil", VK_FORMAT_D24_UNORM_S8_UINT, VK_IMAGE_ASPECT_STENCIL_BIT),
  };
}

std::vector<Blit> cubicSplines() {
  std::vector<Blit> scenes;
  for (const auto& [name, weights] : kCubicWeights) {
    scenes.push_back({.name = name, .regions = {{.to = {{1, 2}, {34, 19}}}}, .cubicWeights = weights});
  }
  return scenes;
}

void add(const CaseGroup& group, const std::string& prefix, const std::vector<Blit>& scenes, VkFilter filter) {
  for (const Blit& scene : scenes) {
    group.add(prefix + scene.name, kRotations,
              [=](Fixture& fixture, int degrees) { return check(fixture, scene, degrees, filter); });
  }
}

}  // namespace

void addBlitCases(Cases& cases) {
  const CaseGroup nearest{cases, "blit.nearest", kCopyExtension,
                          "Each destination texel takes the source texel at its rotated position within the regions."};
  add(nearest, "", shapes(), VK_FILTER_NEAREST);
  add(nearest, "format_", unfilteredFormats(), VK_FILTER_NEAREST);
  const CaseGroup linear{
      cases, "blit.linear", kCopyExtension,
      "The source is filtered at the rotated position, and clamped at the edge of the image or of the region."};
  add(linear, "", shapes(), VK_FILTER_LINEAR);
  add(linear, "format_", filteredFormats(), VK_FILTER_LINEAR);
  const CaseGroup cubic{cases,
                        "extension.cubic_blit",
                        VK_EXT_FILTER_CUBIC_EXTENSION_NAME,
                        "Sixteen source texels around the rotated position are weighed by the Catmull-Rom spline.",
                        {kCopyExtension}};
  add(cubic, "", shapes(), VK_FILTER_CUBIC_EXT);
  const CaseGroup splines{cases,
                          "extension.cubic_blit_weights",
                          VK_QCOM_FILTER_CUBIC_WEIGHTS_EXTENSION_NAME,
                          "A cubic blit weighs its texels by the spline that is chained on the command.",
                          {kCopyExtension, VK_EXT_FILTER_CUBIC_EXTENSION_NAME}};
  add(splines, "", cubicSplines(), VK_FILTER_CUBIC_EXT);

  const CaseGroup promises{
      cases, "promise.blit", kCopyExtension,
      "A rotated blit equals the upright blit, rotated, bit for bit, and a transform on the command is "
      "the default for its regions."};
  promises.add("exact_nearest", kNonIdentity,
               [](Fixture& fixture, int degrees) { return checkAgainstUpright(fixture, degrees, VK_FILTER_NEAREST); });
  promises.add("exact_linear", kNonIdentity,
               [](Fixture& fixture, int degrees) { return checkAgainstUpright(fixture, degrees, VK_FILTER_LINEAR); });
  CaseGroup cubicPromises = promises;
  cubicPromises.alsoNeeds = {VK_EXT_FILTER_CUBIC_EXTENSION_NAME};
  cubicPromises.add("exact_cubic", kNonIdentity, [](Fixture& fixture, int degrees) {
    return checkAgainstUpright(fixture, degrees, VK_FILTER_CUBIC_EXT);
  });
  promises.add("transform_on_command", kNonIdentity, [](Fixture& fixture, int degrees) {
    return check(fixture, mixedRegions(), degrees, VK_FILTER_NEAREST, true);
  });
}

}  // namespace swivel::conform
