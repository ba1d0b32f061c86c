#pragma once

#include "tools/client/buffer.hpp"
#include "tools/scenes/harness/scene.hpp"

namespace swivel::render {

// How a scene is drawn this time.
struct Conditions {
  VkExtent2D frame = {201, 119};
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  int degrees = 0;
  // The pass is not transformed: the application turns positions, rectangles and shading rates itself.
  bool byHand = false;
};

// A draw's pipeline and buffers.
class PreparedDraw {
 public:
  PreparedDraw(const client::Device& device, const Draw& draw, const Conditions& conditions,
               const client::RenderPass& pass, const client::DescriptorSet& set);

  uint32_t subpass() const { return draw_.state.subpass; }
  void record(VkCommandBuffer commands) const;

 private:
  int handDegrees() const { return conditions_.byHand ? conditions_.degrees : 0; }
  VkRect2D placed(const Region& region) const;
  VkPipelineFragmentShadingRateStateCreateInfoKHR rateState() const;
  VkSampleLocationsInfoEXT sampleLocations() const;
  client::Pipeline createPipeline(const client::RenderPass& pass, const client::DescriptorSet& set) const;
  void setDynamicState(VkCommandBuffer commands) const;

  const client::Device& device_;
  const Draw& draw_;
  Conditions conditions_;
  std::vector<VkViewport> viewports_;
  std::vector<VkRect2D> scissors_;
  std::vector<VkSampleLocationEXT> locations_;
  client::Buffer vertices_;
  std::optional<client::Buffer> indices_;
  std::optional<client::Pipeline> pipeline_;
};

}  // namespace swivel::render
