#include "tools/lib/scenes/harness/targets.hpp"

#include <algorithm>

#include "tools/lib/scenes/harness/by_hand.hpp"

namespace swivel::render {

using namespace client;

namespace {

Image rateImage(const Device& device, VkExtent2D frame, VkExtent2D texel) {
  Picture rates{(frame.width + texel.width - 1) / texel.width, (frame.height + texel.height - 1) / texel.height, 1};
  for (uint32_t row = 0; row < rates.height; ++row) {
    for (uint32_t column = 0; column < rates.width; ++column) *rates.texel(column, row) = attachmentRate(column, row);
  }
  Image image(device,
              {.format = VK_FORMAT_R8_UINT,
               .extent = {rates.width, rates.height},
               .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT | VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR});
  image.upload(rates.bytes);
  return image;
}

VkClearValue clearValueOf(VkFormat format) {
  if (aspectsOf(format) != VK_IMAGE_ASPECT_COLOR_BIT) return {.depthStencil = kClearDepthStencil};
  if (holdsIntegers(format)) return {.color = {.uint32 = {1, 2, 3, 4}}};
  return {.color = {{kClearColor.x, kClearColor.y, kClearColor.z, kClearColor.w}}};
}

void requireDepthStencilResolve(const Device& device, const Scene& scene) {
  if (!device.hasVersion(VK_API_VERSION_1_2)) requireExtension(device, VK_KHR_DEPTH_STENCIL_RESOLVE_EXTENSION_NAME);
  const auto modes = propertiesOf<VkPhysicalDeviceDepthStencilResolveProperties>(
      device, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_STENCIL_RESOLVE_PROPERTIES);
  require((modes.supportedDepthResolveModes & scene.depthResolve) &&
              (modes.supportedStencilResolveModes & scene.stencilResolve) &&
              (modes.independentResolve || scene.depthResolve == scene.stencilResolve),
          "these modes of resolving depth and stencil");
}

void requireOperations(const Device& device, const Scene& scene) {
  if (scene.load == VK_ATTACHMENT_LOAD_OP_NONE_EXT ||
      (scene.store == VK_ATTACHMENT_STORE_OP_NONE && !device.hasVersion(VK_API_VERSION_1_3) &&
       !device.hasExtension(VK_QCOM_RENDER_PASS_STORE_OPS_EXTENSION_NAME))) {
    requireExtension(device, VK_EXT_LOAD_STORE_OP_NONE_EXTENSION_NAME);
  }
  if (scene.singleSampled) requireExtension(device, VK_EXT_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_EXTENSION_NAME);
  if (!scene.viewAreas.empty()) requireExtension(device, VK_QCOM_MULTIVIEW_PER_VIEW_RENDER_AREAS_EXTENSION_NAME);
}

bool blends(const Draw& draw) {
  return std::ranges::any_of(draw.state.blends, &VkPipelineColorBlendAttachmentState::blendEnable);
}

}  // namespace

Targets::Targets(const Device& device, const Scene& scene, const Conditions& conditions)
    : device_(device),
      scene_(scene),
      conditions_(conditions),
      samples_(scene.singleSampled ? VK_SAMPLE_COUNT_1_BIT : conditions.samples) {
  requireOperations(device, scene);
  const bool hasDepthStencil = scene.depthStencil != VK_FORMAT_UNDEFINED;
  if (hasDepthStencil && conditions.samples > 1) requireDepthStencilResolve(device, scene);
  drawing_.viewMask = scene.viewMask;
  drawing_.depthResolveMode = scene.depthResolve;
  drawing_.stencilResolveMode = scene.stencilResolve;
  if (scene.singleSampled) drawing_.implicitSamples = conditions.samples;
  for (const VkFormat format : scene.colors) {
    drawing_.colors.push_back(add("colour " + std::to_string(drawing_.colors.size()), format, samples_));
  }
  if (hasDepthStencil) drawing_.depthStencil = add("", scene.depthStencil, samples_);

  resolving_ = drawing_;
  if (scene.readsInput) {
    resolving_.inputs = {resolving_.colors.back()};
    resolving_.colors.pop_back();
  }
  if (samples_ > 1) {
    for (const uint32_t color : resolving_.colors) {
      resolving_.resolves.push_back(add(targets_[color].name, scene.colors[color], VK_SAMPLE_COUNT_1_BIT));
    }
    if (hasDepthStencil) resolving_.depthStencilResolve = add("", scene.depthStencil, VK_SAMPLE_COUNT_1_BIT);
  }
  if (scene.rateTexel) {
    rates_ = rateImage(device, conditions.frame, *scene.rateTexel);
    resolving_.shadingRate = countOf(targets_);
    resolving_.shadingRateTexel = *scene.rateTexel;
  }
}

uint32_t Targets::add(std::string name, VkFormat format, VkSampleCountFlagBits samples) {
  const bool color = aspectsOf(format) == VK_IMAGE_ASPECT_COLOR_BIT;
  VkImageUsageFlags usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_SAMPLED_BIT;
  usage |= color ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  if (scene_.readsInput) usage |= VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
  const ImageInfo info{
      .format = format,
      .extent = client::rotated(conditions_.frame, conditions_.degrees),
      .layers = scene_.layers,
      .samples = samples,
      .usage = usage,
      .flags = scene_.singleSampled ? VK_IMAGE_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT : 0U};
  const bool blended = color && std::ranges::any_of(scene_.draws, blends);
  requireImage(device_, info, blended ? VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT : 0);
  const bool transient = samples == samples_ && (samples > 1 || !color);
  targets_.push_back({std::move(name), Image(device_, info), transient});
  return countOf(targets_) - 1;
}

RenderPassInfo Targets::passInfo(VkAttachmentLoadOp load, VkAttachmentStoreOp store) const {
  RenderPassInfo info{.degrees = conditions_.byHand ? 0 : conditions_.degrees,
                      .transformable = conditions_.identity == Identity::Flagged,
                      .chainsIdentity = conditions_.identity == Identity::Chained,
                      .original = !scene_.recording.renderPass2};
  for (const Target& target : targets_) {
    const bool resolved = target.image.info().samples != samples_;
    info.attachments.push_back({&target.image, clearValueOf(target.image.info().format),
                                resolved ? VK_ATTACHMENT_LOAD_OP_DONT_CARE : load,
                                target.transient ? store : VK_ATTACHMENT_STORE_OP_STORE});
  }
  if (rates_) info.attachments.push_back({.image = &*rates_, .load = VK_ATTACHMENT_LOAD_OP_LOAD});
  return info;
}

RenderPass Targets::earlierPass() const {
  RenderPassInfo info = passInfo(VK_ATTACHMENT_LOAD_OP_CLEAR, VK_ATTACHMENT_STORE_OP_STORE);
  info.subpasses = {drawing_};
  return {device_, info};
}

RenderPass Targets::mainPass() const {
  RenderPassInfo info = passInfo(scene_.load, scene_.store);
  info.subpasses.assign(scene_.draws.back().state.subpass, drawing_);
  info.subpasses.push_back(resolving_);
  for (const Region& area : scene_.viewAreas) {
    info.viewAreas.push_back(rotated(pixelsOf(area, conditions_.frame), conditions_.frame, conditions_.degrees));
  }
  return {device_, info};
}

}  // namespace swivel::render
