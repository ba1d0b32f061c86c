// The destinations of copies, blits, resolves and clears.
#pragma once

#include "tools/layer/capture/target.hpp"
#include "tools/layer/recording/recording.hpp"

namespace swivel::layer {

// Empty unless the command is one of those.
std::optional<Targets> targetsOfTransfer(const Device& device, const Command& command);

// Gathers the destination of each region in turn.
class Regions {
 public:
  explicit Regions(const Device& device) : device_(device) {}

  void addBytes(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size);
  // The box lies between two opposite corners.
  void addBox(VkImage image, VkImageLayout layout, const VkImageSubresourceLayers& layers, VkOffset3D corner,
              VkOffset3D opposite, Rotation rotation = {});
  void addCopy(VkImage from, VkImage to, VkImageLayout layout, const VkImageCopy& region);
  void addUpload(VkImage image, VkImageLayout layout, const VkBufferImageCopy& region, Rotation rotation = {});
  // Without a buffer, the target only describes the picture.
  void addDownload(VkImage image, VkBuffer buffer, const VkBufferImageCopy& region, Rotation rotation = {});
  void addRange(VkImage image, VkImageLayout layout, const VkImageSubresourceRange& range);

  Targets take() { return std::move(targets_); }

 private:
  const Device& device_;
  uint32_t index_ = 0;
  Targets targets_;
};

// These take the original structures too, and those of host copies.
VkImageCopy asImageCopy(const auto& region) {
  return {region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent};
}

auto regionsOf(const auto& info) { return std::span(info.pRegions, info.regionCount); }

}  // namespace swivel::layer
