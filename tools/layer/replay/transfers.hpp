// The destinations of copies, blits, resolves and clears.
#pragma once

#include "tools/layer/capture/target.hpp"
#include "tools/layer/replay/arguments.hpp"

namespace swivel::layer {

// Empty unless the command is one of those. It needs the arguments only of an indirect copy.
std::optional<Targets> targetsOfTransfer(const Device& device, const Command& command, const Arguments& arguments);

// It ignores any other kind of command.
void wantCopyArguments(const Command& command, Arguments& arguments);

auto regionsOf(const auto& info) { return std::span(info.pRegions, info.regionCount); }

// Gathers the destination of each region in turn.
class Regions {
 public:
  explicit Regions(const Device& device) : device_(device) {}

  void addBytes(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize size);
  void addAddressed(VkDeviceAddress address, VkDeviceSize size);
  // Stands for all that remain.
  void addUnknown(const char* obstacle) {
    targets_.push_back({.output = {.name = "its regions"}, .obstacle = obstacle});
  }
  // The box lies between two opposite corners.
  void addBox(VkImage image, VkImageLayout layout, const VkImageSubresourceLayers& layers, VkOffset3D corner,
              VkOffset3D opposite, Rotation rotation = {});
  // Of a copy or a resolve between images, in any of its forms.
  void addCopies(const auto& info) {
    for (const auto& each : regionsOf(info)) {
      addCopy(info.srcImage, info.dstImage, info.dstImageLayout,
              {each.srcSubresource, each.srcOffset, each.dstSubresource, each.dstOffset, each.extent});
    }
  }
  void addUpload(VkImage image, VkImageLayout layout, const VkBufferImageCopy& region, Rotation rotation = {});
  // Without a buffer, the target only describes the picture.
  void addDownload(VkImage image, VkBuffer buffer, const VkBufferImageCopy& region, Rotation rotation = {});
  void addRange(VkImage image, VkImageLayout layout, const VkImageSubresourceRange& range);

  Targets take() { return std::move(targets_); }

 private:
  void addCopy(VkImage from, VkImage to, VkImageLayout layout, const VkImageCopy& region);

  const Device& device_;
  uint32_t index_ = 0;
  Targets targets_;
};

}  // namespace swivel::layer
