#pragma once

#include <deque>

#include "tools/lib/scenes/harness/prepared_draw.hpp"

namespace swivel::render {

// The attachments of a scene, and the passes that draw to them.
class Targets {
 public:
  struct Target {
    // Empty for depth and stencil.
    std::string name;
    client::Image image;
    // Whether the scene's own store operation applies.
    bool transient;
  };

  // Throws Unsupported.
  Targets(const client::Device& device, const Scene& scene, const Conditions& conditions);

  // In the order of the attachments.
  const std::deque<Target>& all() const { return targets_; }
  // For the scene's `earlier` draws, and for its `draws`.
  client::RenderPass earlierPass() const;
  client::RenderPass mainPass() const;

 private:
  // Gives the attachment's index.
  uint32_t add(std::string name, VkFormat format, VkSampleCountFlagBits samples);
  client::RenderPassInfo passInfo(VkAttachmentLoadOp load, VkAttachmentStoreOp store) const;

  const client::Device& device_;
  const Scene& scene_;
  Conditions conditions_;
  // Of the images that are drawn to.
  VkSampleCountFlagBits samples_;
  std::deque<Target> targets_;
  std::optional<client::Image> rates_;
  client::Subpass drawing_;
  client::Subpass resolving_;
};

}  // namespace swivel::render
