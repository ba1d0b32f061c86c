#include "tools/lib/scenes/harness/renderer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "tools/lib/assets/paint.hpp"
#include "tools/lib/client/acceleration_structure.hpp"
#include "tools/lib/scenes/harness/pass_recorder.hpp"
#include "tools/lib/scenes/harness/targets.hpp"

namespace swivel::render {

using namespace client;

namespace {

constexpr uint32_t kTextureSize = 64;

Image levelsTexture(const Device& device) {
  Image image(device, {.extent = {kTextureSize, kTextureSize}, .levels = 7});
  for (uint32_t level = 0; level < 7; ++level) {
    const uint32_t size = kTextureSize >> level;
    image.upload(std::vector<uint8_t>(size * size * 4, uint8_t(level * 32)), {.level = level});
  }
  return image;
}

bool usesCounts(const Scene& scene) {
  return std::ranges::any_of(scene.draws, [](const Draw& draw) { return mentions(draw.fragment, "counts"); });
}

Image zeroCounts(const Device& device, VkExtent2D extent) {
  Image image(device, {.format = VK_FORMAT_R32_UINT,
                       .extent = extent,
                       .usage = VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT |
                                VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT});
  image.upload(Picture{extent.width, extent.height}.bytes);
  return image;
}

Owned<VkSampler> trilinearSampler(const Device& device, float anisotropy) {
  if (anisotropy > 1) SWIVEL_REQUIRE_FEATURE(device.features(), samplerAnisotropy);
  VkSamplerCreateInfo info = samplerInfo();
  info.anisotropyEnable = anisotropy > 1;
  info.maxAnisotropy = anisotropy;
  return createSampler(device, info);
}

// The samples that pass every test, in thousands, so that the tolerance of a colour suits them too.
Picture countSamples(const Device& device, const PassRecorder& pass) {
  SWIVEL_REQUIRE_FEATURE(device.features(), occlusionQueryPrecise);
  const Owned<VkQueryPool> pool = create(
      device, vkCreateQueryPool, vkDestroyQueryPool,
      {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = 1});
  device.run([&](VkCommandBuffer commands) {
    vkCmdResetQueryPool(commands, pool, 0, 1);
    vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    pass.record(commands);
    vkCmdEndQuery(commands, pool, 0);
  });
  uint32_t count = 0;
  check(vkGetQueryPoolResults(device, pool, 0, 1, 4, &count, 4, VK_QUERY_RESULT_WAIT_BIT), "read a query");
  const Vec4 value{float(count) / 1000};
  Picture picture{1, 1, sizeof value};
  std::memcpy(picture.bytes.data(), &value, sizeof value);
  return picture;
}

// One instance of a list of triangles.
struct Occluders {
  Occluders(const Device& device, const std::vector<assets::Vec3>& triangles)
      : corners(device, triangles, kBuildInputUsage),
        bottom(device, {triangleGeometry(device, corners, sizeof(assets::Vec3), nullptr, 0)}),
        instances(device, std::vector{bottom.instance()}, kBuildInputUsage),
        top(device, {instanceGeometry(device, instances)}) {
    for (const AccelerationStructure* structure : {&bottom, &top})
      device.run([&](VkCommandBuffer commands) { structure->build(commands); });
  }

  Buffer corners;
  AccelerationStructure bottom;
  Buffer instances;
  AccelerationStructure top;
};

}  // namespace

std::string Plane::describe() const {
  return fmt::format("{}{}, layer {}", resolvedBy ? "resolved " : "", name, layer);
}

Renderer::Renderer(const Device& device)
    : device_(device),
      reader_(device),
      picture_(createTexture(device, assets::noisePicture(kTextureSize, 4, 1))),
      levels_(levelsTexture(device)) {}

void Renderer::readPlanes(const std::string& name, const Image& image, const Scene& scene, bool resolved,
                          Readout readout, std::vector<Plane>& planes) {
  const VkFormat format = image.info().format;
  const bool asValues = readout == Readout::Values || image.info().samples > 1;
  const auto read = [&](VkImageAspectFlags aspect, const char* suffix, VkResolveModeFlagBits mode) {
    if (!(aspectsOf(format) & aspect)) return;
    for (uint32_t layer = 0; layer < image.info().layers; ++layer) {
      if (scene.viewMask != 0 && !(scene.viewMask >> layer & 1)) continue;
      planes.push_back({.name = name + suffix,
                        .layer = layer,
                        .picture = asValues ? reader_.read(image, aspect, layer)
                                            : image.readBack({.layer = layer, .aspect = aspect}),
                        .resolvedBy = resolved ? mode : VK_RESOLVE_MODE_NONE});
    }
  };
  read(VK_IMAGE_ASPECT_COLOR_BIT, "",
       holdsIntegers(format) ? VK_RESOLVE_MODE_SAMPLE_ZERO_BIT : VK_RESOLVE_MODE_AVERAGE_BIT);
  read(VK_IMAGE_ASPECT_DEPTH_BIT, "depth", scene.depthResolve);
  read(VK_IMAGE_ASPECT_STENCIL_BIT, "stencil", scene.stencilResolve);
}

std::vector<Plane> Renderer::render(const Scene& scene, const Conditions& conditions, Readout readout) {
  const Targets targets(device_, scene, conditions);
  const Owned<VkSampler> sampler = trilinearSampler(device_, scene.anisotropy);
  std::vector descriptors = {sampledTexture(picture_.view(), sampler), sampledTexture(levels_.view(), sampler)};
  const Image counts = zeroCounts(device_, usesCounts(scene) ? conditions.frame : VkExtent2D{1, 1});
  descriptors.push_back(storageImage(counts.view()));
  if (scene.readsInput) descriptors.push_back(inputAttachment(targets.all()[scene.colors.size() - 1].image.view()));
  std::optional<Occluders> occluders;
  if (!scene.occluders.empty()) {
    requireExtension(device_, VK_KHR_RAY_QUERY_EXTENSION_NAME);
    descriptors.push_back(occluders.emplace(device_, scene.occluders).top.descriptor());
  }
  if (scene.recording.pushesDescriptors) requireExtension(device_, VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME);
  const DescriptorSet set(device_, descriptors,
                          scene.recording.pushesDescriptors ? SetKind::Pushed : SetKind::Allocated);

  const auto submit = [&](const PassRecorder& pass) {
    device_.run([&](VkCommandBuffer commands) { pass.record(commands); });
  };
  if (!scene.earlier.empty()) submit({device_, targets.earlierPass(), scene.earlier, conditions, set});
  const PassRecorder pass(device_, targets.mainPass(), scene.draws, conditions, set, scene.recording);
  std::optional<Picture> passed;
  scene.countsSamples ? void(passed = countSamples(device_, pass)) : submit(pass);

  std::vector<Plane> planes;
  for (const Targets::Target& target : targets.all()) {
    if (target.transient && scene.store == VK_ATTACHMENT_STORE_OP_DONT_CARE) continue;
    readPlanes(target.name, target.image, scene, target.image.info().samples != conditions.samples, readout, planes);
  }
  if (usesCounts(scene)) {
    readPlanes("storage image", counts, scene, false, readout, planes);
    planes.back().source = Source::Fragments;
  }
  if (passed) planes.push_back({"occlusion query", 0, *passed, Source::Fragments});
  for (const PreparedDraw& draw : pass.draws()) {
    if (!draw.captured()) continue;
    const Picture positions{uint32_t(draw.captured()->size() / sizeof(Vec4)), 1, sizeof(Vec4), draw.captured()->read()};
    planes.push_back({"captured positions", 0, positions, Source::Vertices});
  }
  return planes;
}

}  // namespace swivel::render
