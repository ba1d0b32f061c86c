#include "bench/scenes/scene.hpp"

namespace swivel::bench {

VkExtent2D scaled(VkExtent2D extent, uint32_t scale) {
  return {uint32_t(extent.width * std::sqrt(scale)), uint32_t(extent.height * std::sqrt(scale))};
}

DrawnScene::DrawnScene(const Setup& setup, VkExtent2D upright)
    : device_(setup.device),
      degrees_(setup.degrees),
      upright_(upright),
      target_(device_, {.extent = rotated(upright, degrees_),
                        .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
                                 VK_IMAGE_USAGE_TRANSFER_SRC_BIT}),
      trilinear_(createSampler(device_)) {}

void DrawnScene::frame() {
  device_.run([&](VkCommandBuffer commands) { record(commands); });
}

Picture DrawnScene::picture() const { return target_.readBack({.degrees = degrees_}); }

Image DrawnScene::companion(VkFormat format, VkSampleCountFlagBits samples) const {
  const bool color = aspectsOf(format) == VK_IMAGE_ASPECT_COLOR_BIT;
  const VkImageUsageFlags usage =
      color ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  return {device_, {.format = format, .extent = target_.extent(), .samples = samples, .usage = usage}};
}

RenderPass DrawnScene::finalPass(std::vector<Attachment> attachments) const {
  return {device_, {.attachments = std::move(attachments), .degrees = degrees_}};
}

Attachment DrawnScene::scratchDepth(const Image& depth) {
  return {.image = &depth, .clear = {.depthStencil = {1}}, .store = VK_ATTACHMENT_STORE_OP_DONT_CARE};
}

Placement viewFrom(Vec3 eye, Vec3 target, float verticalAngle) {
  return {perspective(verticalAngle, 16.0F / 9, 0.5F, 200) * lookAt(eye, target), {eye.x, eye.y, eye.z}};
}

void drawFullScreen(VkCommandBuffer commands, const RenderPass& pass, const Pipeline& pipeline) {
  pass.begin(commands);
  pipeline.bind(commands);
  vkCmdDraw(commands, 3, 1, 0, 0);
  vkCmdEndRenderPass(commands);
}

}  // namespace swivel::bench
