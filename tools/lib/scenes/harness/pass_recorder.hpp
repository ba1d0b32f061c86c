#pragma once

#include <deque>

#include "tools/lib/scenes/harness/prepared_draw.hpp"

namespace swivel::render {

// A render pass instance with its draws, recorded in one of the ways that the API offers.
class PassRecorder {
 public:
  PassRecorder(const client::Device& device, client::RenderPass pass, const std::vector<Draw>& draws,
               const Conditions& conditions, const client::DescriptorSet& set, Recording recording = {});

  const std::deque<PreparedDraw>& draws() const { return draws_; }
  void record(VkCommandBuffer commands) const;

 private:
  VkCommandBuffer recordSecondary(uint32_t subpass, FunctionRef<void(VkCommandBuffer)> record);
  VkCommandBuffer secondaryFor(const PreparedDraw& draw);
  void begin(VkCommandBuffer commands, const VkSubpassBeginInfo& subpass) const;

  const client::Device& device_;
  client::RenderPass pass_;
  Recording recording_;
  std::deque<PreparedDraw> draws_;
  std::deque<client::Commands> secondaries_;
  // For each draw, the one that the pass executes. Null if the draw is inline.
  std::vector<VkCommandBuffer> executed_;
};

}  // namespace swivel::render
