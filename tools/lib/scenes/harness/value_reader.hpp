#pragma once

#include <map>

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace swivel::render {

// Reads images whatever their sample count, which copies cannot.
class ValueReader {
 public:
  explicit ValueReader(const client::Device& device);

  // Each texel holds what a shader fetches, as four floats a sample.
  client::Picture read(const client::Image& image, VkImageAspectFlags aspect, uint32_t layer, uint32_t level = 0);

 private:
  const client::Device& device_;
  client::Owned<VkSampler> sampler_;
  // Kept between reads, since fresh pages cost more than the read itself.
  std::optional<client::Buffer> values_;
  // By the GLSL type of the sampler.
  // It is never bound. Before Vulkan 1.3, its layout must last as long as the pipelines.
  std::optional<client::DescriptorSet> layoutOwner_;
  std::map<std::string, client::Pipeline> pipelines_;
};

}  // namespace swivel::render
