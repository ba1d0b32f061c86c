#pragma once

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/scenes/harness/dynamic_state.hpp"

namespace swivel::render {

// A draw's pipeline and buffers.
class PreparedDraw {
 public:
  // Throws Unsupported.
  PreparedDraw(const client::Device& device, const Draw& draw, const Conditions& conditions,
               const client::RenderPass& pass, const client::DescriptorSet& set);

  uint32_t subpass() const { return draw_.state.subpass; }
  // What transform feedback wrote, if the draw asks for it.
  const std::optional<client::Buffer>& captured() const { return captured_; }

  // May come before the pass begins.
  void setState(VkCommandBuffer commands) const;
  // The draw itself, and its clears.
  void draw(VkCommandBuffer commands) const;
  void record(VkCommandBuffer commands) const;

 private:
  int handDegrees() const { return conditions_.byHand ? conditions_.degrees : 0; }
  VkRect2D placed(const Region& region) const;
  void placeViewports(client::GraphicsPipelineInfo& info) const;
  VkPipelineFragmentShadingRateStateCreateInfoKHR rateState() const;
  VkSampleLocationsInfoEXT sampleLocations() const;
  void createBuffers();
  void createMeshBuffers();
  void createPipeline(const client::RenderPass& pass);
  void drawVertices(VkCommandBuffer commands) const;
  void drawMeshes(VkCommandBuffer commands) const;
  void drawAndCapture(VkCommandBuffer commands) const;

  const client::Device& device_;
  const Draw& draw_;
  const client::DescriptorSet& set_;
  Conditions conditions_;
  std::vector<VkSampleLocationEXT> locations_;
  client::Buffer vertices_;
  std::optional<client::Buffer> indices_, arguments_, predicate_, captured_;
  // A mesh shader's vertices and indices.
  std::optional<client::DescriptorSet> meshSet_;
  DynamicState dynamic_;
  std::optional<client::Pipeline> pipeline_;
};

}  // namespace swivel::render
