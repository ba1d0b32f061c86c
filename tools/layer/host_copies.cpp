// Host image copies, which are numbered and dumped as transfers are. The host also reads them back.
#include <fmt/core.h>

#include <algorithm>

#include "dump/host_image.hpp"
#include "dump/process_dump.hpp"
#include "image/host_copy.hpp"
#include "tools/layer/capture/readback.hpp"
#include "tools/layer/numbers.hpp"
#include "tools/layer/replay/transfers.hpp"

namespace swivel::layer {
namespace {

class HostCopy {
 public:
  HostCopy(const Device& device, const char* name) : device_(device) {
    const Position position = nextCommand();
    if (dump::startDumping(position)) entry_ = startEntry(position, name);
  }
  HostCopy(const HostCopy&) = delete;
  ~HostCopy() {
    if (entry_) dump::dumpEntry(*entry_, captures_);
  }

  void addImages(const Targets& targets) {
    if (!entry_) return;
    for (const Target& target : targets) {
      if (const char* obstacle = obstacleTo(target)) {
        omit(*entry_, fmt::format("{}: {}", target.output.name, obstacle));
        continue;
      }
      for (const uint32_t layer : target.layers) {
        for (const dump::Output& output : dump::outputsOfLayer(target.output, target.surface, layer))
          read(target, output);
      }
    }
  }

  void addMemory(const Target& target, void* memory, VkHostImageCopyFlags flags) {
    if (!entry_) return;
    const char* obstacle = flags & VK_HOST_IMAGE_COPY_MEMCPY_BIT ? "it is in the driver's own layout" : target.obstacle;
    if (obstacle) return omit(*entry_, fmt::format("{}: {}", target.output.name, obstacle));
    image::Surface surface = target.surface;
    surface.data = static_cast<std::byte*>(memory);
    for (const uint32_t layer : target.layers) {
      dump::Output output = target.output;
      output.bufferOffset = layer * surface.slicePitch;
      dump::addLayer(captures_, output, surface, layer);
    }
  }

 private:
  const char* obstacleTo(const Target& target) const {
    if (target.surface.format == VK_FORMAT_UNDEFINED) return "Swivel does not know its format";
    if (target.surface.samples > 1) return "the host cannot read samples";
    return std::ranges::count(device_.hostSourceLayouts, target.layout) == 0 ? "the host cannot read its layout"
                                                                             : nullptr;
  }

  void read(const Target& target, const dump::Output& output) {
    std::vector<std::byte>& bytes = contents_.emplace_back(output.bytes);
    const VkBufferImageCopy place = regionOf(target, output.region, output.layer);
    const VkImageToMemoryCopy region{VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY,
                                     nullptr,
                                     bytes.data(),
                                     0,
                                     0,
                                     place.imageSubresource,
                                     place.imageOffset,
                                     place.imageExtent};
    const VkCopyImageToMemoryInfo info{
        VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, nullptr, 0, target.image->handle, target.layout, 1, &region};
    if (device_.vk.CopyImageToMemory(device_.handle, &info) != VK_SUCCESS)
      return omit(*entry_, output.name + ": the driver failed to read it");
    clearUnusedBits(output.format, bytes);
    captures_.push_back({output, bytes.data(), dump::Rows::of(output.format, {output.region.width(), 1}).bytes});
  }

  const Device& device_;
  // Empty unless it is dumped.
  std::optional<dump::Entry> entry_;
  dump::Captures captures_;
  std::deque<std::vector<std::byte>> contents_;
};

void dumpCopy(const Device& device, const VkCopyMemoryToImageInfo& info) {
  Regions regions(device);
  for (const auto& each : regionsOf(info))
    regions.addUpload(info.dstImage, info.dstImageLayout, image::asBufferCopy(each));
  HostCopy(device, "vkCopyMemoryToImage").addImages(regions.take());
}

void dumpCopy(const Device& device, const VkCopyImageToImageInfo& info) {
  Regions regions(device);
  regions.addCopies(info);
  HostCopy(device, "vkCopyImageToImage").addImages(regions.take());
}

void dumpCopy(const Device& device, const VkCopyImageToMemoryInfo& info) {
  Regions regions(device);
  for (const auto& each : regionsOf(info))
    regions.addDownload(info.srcImage, VK_NULL_HANDLE, image::asBufferCopy(each));
  const Targets targets = regions.take();
  HostCopy copy(device, "vkCopyImageToMemory");
  for (size_t index = 0; index < targets.size(); ++index)
    copy.addMemory(targets[index], info.pRegions[index].pHostPointer, info.flags);
}

template <auto kFunction, typename Info>
VKAPI_ATTR VkResult VKAPI_CALL copyOnHost(VkDevice handle, const Info* info) {
  const Device& device = deviceOf(handle);
  const VkResult result = (device.vk.*kFunction)(handle, info);
  if (result == VK_SUCCESS) dumpCopy(device, *info);
  return result;
}

constexpr PFN_vkCopyMemoryToImage CopyMemoryToImage = copyOnHost<&DeviceTable::CopyMemoryToImage>;
constexpr PFN_vkCopyImageToImage CopyImageToImage = copyOnHost<&DeviceTable::CopyImageToImage>;
constexpr PFN_vkCopyImageToMemory CopyImageToMemory = copyOnHost<&DeviceTable::CopyImageToMemory>;

}  // namespace

Hooks hostCopyHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(CopyMemoryToImage), SWIVEL_HOOK(CopyImageToImage),
                                SWIVEL_HOOK(CopyImageToMemory)};
  return kHooks;
}

}  // namespace swivel::layer
