#pragma once

#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/client/swapchain.hpp"

namespace swivel::example {

// How the application deals with a rotated panel.
enum class Approach : uint8_t {
  ByHand,
  Extension,
  Compositor,
  // By hand, with one mistake each.
  ViewportNotRotated,
  ScissorNotRotated,
  FragCoordNotRotated,
  DerivativesNotRotated,
  FlipFor180,
  ExtentNotSwapped,
  KeepsUprightSize,
  NeverRecreates,
  // Left to the compositor, with a mistake.
  AlwaysRecreates,
};

// A swapchain for the surface as it is now, and all that depends on it.
class Renderer {
 public:
  Renderer(const client::Device& device, VkSurfaceKHR surface, Approach approach, const Renderer* old);

  // Returns what presenting did.
  VkResult drawFrame(float seconds) const;
  // Whether that result calls for a new swapchain.
  bool isStale(VkResult result) const;

 private:
  client::SwapchainInfo describeSwapchain(VkSurfaceKHR surface, const Renderer* old) const;
  VkExtent2D uprightExtent() const { return client::rotated(swapchain_.info().extent, swapchain_.info().degrees); }
  void draw(VkCommandBuffer commands, const client::Pipeline& pipeline, VkRect2D viewport, VkRect2D scissor,
            float seconds) const;
  int degreesByHand(Approach forgetting) const;

  const client::Device& device_;
  Approach approach_;
  client::Swapchain swapchain_;
  client::Image target_;
  client::RenderPass pass_;
  client::Pipeline landscape_;
  client::Pipeline map_;
};

}  // namespace swivel::example
