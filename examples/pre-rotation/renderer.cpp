#include "examples/pre-rotation/renderer.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "shaders.hpp"

namespace swivel::example {
namespace {

constexpr VkExtent2D kPreferredExtent{320, 200};

// Column by column.
using Matrix = std::array<float, 4>;
// In steps of 90 degrees. At 90 degrees (x, y) becomes (-y, x).
constexpr Matrix kRotationMatrices[] = {{1, 0, 0, 1}, {0, 1, -1, 0}, {-1, 0, 0, -1}, {0, -1, 1, 0}};
constexpr Matrix kVerticalFlip{1, 0, 0, -1};

// See shaders/frame.glsl.
struct FrameConstants {
  Matrix positionRotation;
  Matrix fragCoordRotation;
  Matrix derivativeRotation;
  std::array<float, 2> pivot;
  float seconds;
  float aspect;
};

// Where an upright rectangle lies in a framebuffer of the given, native, extent.
VkRect2D rotated(VkRect2D rect, int degrees, VkExtent2D native) {
  const auto [x, y] = rect.offset;
  const VkExtent2D size = client::rotated(rect.extent, degrees);
  const auto lastX = int32_t(native.width - size.width);
  const auto lastY = int32_t(native.height - size.height);
  switch (degrees) {
    case 90: return {{lastX - y, x}, size};
    case 180: return {{lastX - x, lastY - y}, size};
    case 270: return {{y, lastY - x}, size};
    default: return rect;
  }
}

// A headless surface may leave its size to the application.
VkExtent2D currentExtentOf(const VkSurfaceCapabilitiesKHR& capabilities) {
  return capabilities.currentExtent.width == UINT32_MAX ? kPreferredExtent : capabilities.currentExtent;
}

client::GraphicsPipelineInfo covering(const client::Spirv& fragmentShader) {
  return {.vertex = kCoverVert,
          .fragment = fragmentShader,
          .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
          .dynamic = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR}};
}

}  // namespace

Renderer::Renderer(const client::Device& device, VkSurfaceKHR surface, Approach approach, const Renderer* old)
    : device_(device),
      approach_(approach),
      swapchain_(device, describeSwapchain(surface, old)),
      target_(device, {.extent = swapchain_.info().extent}),
      pass_(device,
            {.attachments = {{&target_}}, .degrees = approach == Approach::Extension ? swapchain_.info().degrees : 0}),
      landscape_(device, pass_, covering(kLandscapeFrag)),
      map_(device, pass_, covering(kMapFrag)) {}

// currentExtent is upright, so a 90-degree rotation swaps it. The native extent stays as it is.
client::SwapchainInfo Renderer::describeSwapchain(VkSurfaceKHR surface, const Renderer* old) const {
  const VkSurfaceCapabilitiesKHR capabilities = client::capabilitiesOf(device_, surface);
  const bool keepsSize = old && approach_ == Approach::KeepsUprightSize;
  const VkExtent2D upright = keepsSize ? old->uprightExtent() : currentExtentOf(capabilities);
  const bool preRotates = approach_ != Approach::Compositor && approach_ != Approach::AlwaysRecreates;
  const int degrees = preRotates ? 90 * std::countr_zero(uint32_t(capabilities.currentTransform)) : 0;
  return {.surface = surface,
          .extent = approach_ == Approach::ExtentNotSwapped ? upright : client::rotated(upright, degrees),
          .degrees = degrees,
          .old = old ? VkSwapchainKHR(old->swapchain_) : VK_NULL_HANDLE};
}

bool Renderer::isStale(VkResult result) const {
  if (result != VK_SUBOPTIMAL_KHR) return result == VK_ERROR_OUT_OF_DATE_KHR;
  if (approach_ != Approach::Compositor) return approach_ != Approach::NeverRecreates;
  // Without pre-rotation every frame on a rotated panel is suboptimal, and only a new size matters.
  const VkExtent2D now = currentExtentOf(client::capabilitiesOf(device_, swapchain_.info().surface));
  return now.width != uprightExtent().width || now.height != uprightExtent().height;
}

VkResult Renderer::drawFrame(float seconds) const {
  const VkRect2D whole{{0, 0}, uprightExtent()};
  const auto [width, height] = whole.extent;
  const uint32_t side = std::max(std::min(width, height) / 3, 1U);
  const VkRect2D map{{int32_t(width - side - side / 4), int32_t(side / 2)}, {side, side}};
  const VkRect2D shownOfMap{{map.offset.x + int32_t(side / 10), map.offset.y}, {side - side / 5, side}};
  device_.run([&](VkCommandBuffer commands) {
    pass_.begin(commands);
    draw(commands, landscape_, whole, whole, seconds);
    draw(commands, map_, map, shownOfMap, seconds);
    vkCmdEndRenderPass(commands);
  });
  return swapchain_.show(target_);
}

// With the extension there is nothing to rotate: everything is given upright.
int Renderer::degreesByHand(Approach forgetting) const {
  return approach_ == Approach::Extension || approach_ == forgetting ? 0 : swapchain_.info().degrees;
}

void Renderer::draw(VkCommandBuffer commands, const client::Pipeline& pipeline, VkRect2D viewport, VkRect2D scissor,
                    float seconds) const {
  const VkExtent2D native = target_.extent();
  const int positionDegrees = degreesByHand(Approach::Extension);
  const int fragCoordDegrees = degreesByHand(Approach::FragCoordNotRotated);
  const bool flips = approach_ == Approach::FlipFor180 && positionDegrees == 180;
  const VkOffset2D pivot = client::pivotOf(native, fragCoordDegrees);
  pipeline.bind(commands);
  pipeline.push(
      commands,
      FrameConstants{.positionRotation = flips ? kVerticalFlip : kRotationMatrices[positionDegrees / 90],
                     .fragCoordRotation = kRotationMatrices[fragCoordDegrees / 90],
                     .derivativeRotation = kRotationMatrices[degreesByHand(Approach::DerivativesNotRotated) / 90],
                     .pivot = {float(pivot.x), float(pivot.y)},
                     .seconds = seconds,
                     .aspect = float(uprightExtent().width) / float(uprightExtent().height)});

  const auto [corner, size] = rotated(viewport, degreesByHand(Approach::ViewportNotRotated), native);
  const VkViewport nativeViewport{float(corner.x), float(corner.y), float(size.width), float(size.height), 0, 1};
  const VkRect2D nativeScissor = rotated(scissor, degreesByHand(Approach::ScissorNotRotated), native);
  vkCmdSetViewport(commands, 0, 1, &nativeViewport);
  vkCmdSetScissor(commands, 0, 1, &nativeScissor);
  vkCmdDraw(commands, 4, 1, 0, 0);
}

}  // namespace swivel::example
