// Where a transfer command writes, for a dump.
#pragma once

#include "dump/capture.hpp"
#include "transfer/plan.hpp"

namespace swivel::icd {

// Takes only regions that planning has checked.
class TransferWrites {
 public:
  // `page` is the plan's.
  explicit TransferWrites(const char* page) : page_(page) {}

  // Outputs are named after the index of their region.
  void nextRegion() { ++region_; }
  void addBuffer(transfer::Bytes buffer, VkDeviceSize offset, VkDeviceSize size);
  void addUpload(const image::Image& to, const VkBufferImageCopy& region, transfer::Transform transform);
  void addReadback(const image::Image& from, transfer::Bytes to, const VkBufferImageCopy& region,
                   transfer::Transform transform);
  // Also for a resolve.
  void addCopy(const image::Image& from, const image::Image& to, const VkImageCopy& region);
  void addBlit(const image::Image& to, const VkImageBlit& region, transfer::Transform transform);
  void addClear(const image::Image& image, const VkImageSubresourceRange& range);

  // Such as "vkCmdCopyBuffer2".
  std::string command() const;
  const dump::Captures& captures() const { return captures_; }

 private:
  dump::Output outputFor(VkImageAspectFlags aspect) const;
  // The region lies between two opposite corners.
  void addImage(const image::Image& image, const VkImageSubresourceLayers& layers, VkOffset3D corner,
                VkOffset3D opposite, Rotation rotation = {});

  const char* page_;
  size_t region_ = 0;
  dump::Captures captures_;
};

}  // namespace swivel::icd
