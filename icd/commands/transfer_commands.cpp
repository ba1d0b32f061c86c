// Copies, blits, resolves and clears outside render passes. Each original command shares its code with its 2 form.
#include <algorithm>

#include "icd/chain.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/executor.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/inspect/transfer_writes.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/image.hpp"
#include "transfer/plan.hpp"

namespace swivel::icd {
namespace {

using transfer::Plan;
using transfer::Transform;

// `describe` says what the command writes, and is called only for an Inspector.
void record(CommandBuffer& commands, const Plan& plan, FunctionRef<void(TransferWrites&)> describe) {
  const auto run = [jobs = commands.keep(std::span(plan.jobs))] {
    for (const transfer::Job& job : jobs) transfer::run(job);
  };
  if (!isInspected()) return commands.record(run);
  TransferWrites writes(plan.page);
  describe(writes);
  commands.record(
      [run, writes = std::move(writes)](Executor& executor) { executor.inspector()->transfer(writes, run); });
}

// Every region is planned before any is recorded, so that an invalid command writes nothing.
template <typename Region, typename PlanRegion, typename Describe>
void recordRegions(CommandBuffer& commands, Plan plan, std::span<const Region> regions, PlanRegion planRegion,
                   Describe describe) {
  plan.jobs.reserve(regions.size());
  for (; plan.index < regions.size(); ++plan.index) planRegion(plan, regions[plan.index]);
  record(commands, plan, [&](TransferWrites& writes) {
    for (const Region& region : regions) {
      describe(writes, region);
      writes.nextRegion();
    }
  });
}

template <typename Info>
auto regionsOf(const Info& info) {
  return std::span(info.pRegions, info.regionCount);
}

template <typename Parent>
Transform transformOn(const Parent& parent, Transform otherwise = {}) {
  if constexpr (requires { parent.pNext; }) {
    if (const auto* chained = findChained<VkCopyCommandTransformInfoQCOM>(parent)) return chained->transform;
  }
  return otherwise;
}

// Where a command takes VkCopyCommandTransformInfoQCOM. One manual page chains it on VkBlitImageInfo2 itself.
enum class Rotatable : uint8_t { Never, ByRegion, ByRegionOrCommand };

// A transform in the wrong place has no effect.
template <typename Info>
void checkTransforms(const CommandBuffer& commands, const Info& info, Rotatable rotatable) {
  const bool onCommand = transformOn(info).has_value();
  const bool onRegion =
      std::ranges::any_of(regionsOf(info), [](const auto& each) { return transformOn(each).has_value(); });
  if (!onCommand && !onRegion) return;
  const UsageReporter reporter(commands);
  if (rotatable == Rotatable::Never) {
    return reporter.report(
        "Swivel-misplaced-transform",
        "this command takes no transform; rotate with vkCmdBlitImage2, or in a copy between a buffer and an image");
  }
  reporter.expectExtension(VK_QCOM_ROTATED_COPY_COMMANDS_EXTENSION_NAME, "VkCopyCommandTransformInfoQCOM");
  if (onCommand && rotatable == Rotatable::ByRegion) {
    reporter.report("Swivel-misplaced-transform",
                    "only regions take a transform; chain VkCopyCommandTransformInfoQCOM on each VkBufferImageCopy2");
  }
}

// A buffer without memory has no bytes, so every region is outside it.
transfer::Bytes bytesOf(const Buffer& buffer) { return buffer.clamped(0); }

template <typename Region>
VkBufferImageCopy bufferImageCopyOf(const Region& region) {
  return {region.bufferOffset,     region.bufferRowLength, region.bufferImageHeight,
          region.imageSubresource, region.imageOffset,     region.imageExtent};
}

template <typename Plain, typename Region>
Plain imageRegionOf(const Region& region) {
  return {region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent};
}

template <typename Region>
VkImageBlit blitOf(const Region& region) {
  return {region.srcSubresource,
          {region.srcOffsets[0], region.srcOffsets[1]},
          region.dstSubresource,
          {region.dstOffsets[0], region.dstOffsets[1]}};
}

auto describeCopy(const Image& from, const Image& to) {
  return [&](TransferWrites& writes, const auto& region) {
    writes.addCopy(from.layout(), to.layout(), imageRegionOf<VkImageCopy>(region));
  };
}

auto describeClear(const Image& image) {
  return [&](TransferWrites& writes, const VkImageSubresourceRange& range) { writes.addClear(image.layout(), range); };
}

template <typename Region>
void copyBuffer(CommandBuffer& commands, const char* page, Buffer& from, Buffer& to, std::span<const Region> regions) {
  recordRegions(
      commands, {page, "pRegions"}, regions,
      [&](Plan& plan, const Region& region) {
        planBufferCopy(plan, bytesOf(from), bytesOf(to), {region.srcOffset, region.dstOffset, region.size});
      },
      [&](TransferWrites& writes, const Region& region) {
        writes.addBuffer(bytesOf(to), region.dstOffset, region.size);
      });
}

template <typename Region>
void copyImage(CommandBuffer& commands, const char* page, Image& from, Image& to, std::span<const Region> regions) {
  recordRegions(
      commands, {page, "pRegions"}, regions,
      [&](Plan& plan, const Region& region) {
        planImageCopy(plan, from.layout(), to.layout(), imageRegionOf<VkImageCopy>(region));
      },
      describeCopy(from, to));
}

template <typename Region>
void upload(CommandBuffer& commands, const char* page, Buffer& from, Image& to, std::span<const Region> regions) {
  recordRegions(
      commands, {page, "pRegions"}, regions,
      [&](Plan& plan, const Region& region) {
        planUpload(plan, bytesOf(from), to.layout(), bufferImageCopyOf(region), transformOn(region));
      },
      [&](TransferWrites& writes, const Region& region) {
        writes.addUpload(to.layout(), bufferImageCopyOf(region), transformOn(region));
      });
}

template <typename Region>
void readBack(CommandBuffer& commands, const char* page, Image& from, Buffer& to, std::span<const Region> regions) {
  recordRegions(
      commands, {page, "pRegions"}, regions,
      [&](Plan& plan, const Region& region) {
        planReadback(plan, from.layout(), bytesOf(to), bufferImageCopyOf(region), transformOn(region));
      },
      [&](TransferWrites& writes, const Region& region) {
        writes.addReadback(from.layout(), bytesOf(to), bufferImageCopyOf(region), transformOn(region));
      });
}

template <typename Region>
void blit(CommandBuffer& commands, const char* page, Image& from, Image& to, std::span<const Region> regions,
          VkFilter filter, Transform defaultTransform) {
  recordRegions(
      commands, {page, "pRegions"}, regions,
      [&](Plan& plan, const Region& region) {
        planBlit(plan, from.layout(), to.layout(), blitOf(region), filter, transformOn(region, defaultTransform));
      },
      [&](TransferWrites& writes, const Region& region) {
        writes.addBlit(to.layout(), blitOf(region), transformOn(region, defaultTransform));
      });
}

template <typename Region>
void resolve(CommandBuffer& commands, const char* page, Image& from, Image& to, std::span<const Region> regions) {
  recordRegions(
      commands, {page, "pRegions"}, regions,
      [&](Plan& plan, const Region& region) {
        planResolve(plan, from.layout(), to.layout(), imageRegionOf<VkImageResolve>(region));
      },
      describeCopy(from, to));
}

}  // namespace

void CmdCopyBuffer(CommandBuffer& commands, Buffer& from, Buffer& to, std::span<const VkBufferCopy> regions) {
  copyBuffer(commands, "vkCmdCopyBuffer", from, to, regions);
}

void CmdCopyBuffer2(CommandBuffer& commands, const VkCopyBufferInfo2& info) {
  checkTransforms(commands, info, Rotatable::Never);
  copyBuffer(commands, "VkCopyBufferInfo2", *objectOf(info.srcBuffer), *objectOf(info.dstBuffer), regionsOf(info));
}

void CmdCopyImage(CommandBuffer& commands, Image& from, VkImageLayout, Image& to, VkImageLayout,
                  std::span<const VkImageCopy> regions) {
  copyImage(commands, "vkCmdCopyImage", from, to, regions);
}

void CmdCopyImage2(CommandBuffer& commands, const VkCopyImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::Never);
  copyImage(commands, "VkCopyImageInfo2", *objectOf(info.srcImage), *objectOf(info.dstImage), regionsOf(info));
}

void CmdCopyBufferToImage(CommandBuffer& commands, Buffer& from, Image& to, VkImageLayout,
                          std::span<const VkBufferImageCopy> regions) {
  upload(commands, "vkCmdCopyBufferToImage", from, to, regions);
}

void CmdCopyBufferToImage2(CommandBuffer& commands, const VkCopyBufferToImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::ByRegion);
  upload(commands, "VkCopyBufferToImageInfo2", *objectOf(info.srcBuffer), *objectOf(info.dstImage), regionsOf(info));
}

void CmdCopyImageToBuffer(CommandBuffer& commands, Image& from, VkImageLayout, Buffer& to,
                          std::span<const VkBufferImageCopy> regions) {
  readBack(commands, "vkCmdCopyImageToBuffer", from, to, regions);
}

void CmdCopyImageToBuffer2(CommandBuffer& commands, const VkCopyImageToBufferInfo2& info) {
  checkTransforms(commands, info, Rotatable::ByRegion);
  readBack(commands, "VkCopyImageToBufferInfo2", *objectOf(info.srcImage), *objectOf(info.dstBuffer), regionsOf(info));
}

void CmdBlitImage(CommandBuffer& commands, Image& from, VkImageLayout, Image& to, VkImageLayout,
                  std::span<const VkImageBlit> regions, VkFilter filter) {
  blit(commands, "vkCmdBlitImage", from, to, regions, filter, {});
}

void CmdBlitImage2(CommandBuffer& commands, const VkBlitImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::ByRegionOrCommand);
  blit(commands, "VkBlitImageInfo2", *objectOf(info.srcImage), *objectOf(info.dstImage), regionsOf(info), info.filter,
       transformOn(info));
}

void CmdResolveImage(CommandBuffer& commands, Image& from, VkImageLayout, Image& to, VkImageLayout,
                     std::span<const VkImageResolve> regions) {
  resolve(commands, "vkCmdResolveImage", from, to, regions);
}

void CmdResolveImage2(CommandBuffer& commands, const VkResolveImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::Never);
  resolve(commands, "VkResolveImageInfo2", *objectOf(info.srcImage), *objectOf(info.dstImage), regionsOf(info));
}

void CmdFillBuffer(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
  Plan plan{"vkCmdFillBuffer"};
  planBufferFill(plan, bytesOf(buffer), offset, size, word);
  record(commands, plan, [&](TransferWrites& writes) { writes.addBuffer(bytesOf(buffer), offset, size); });
}

void CmdUpdateBuffer(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, std::span<const std::byte> data) {
  Plan plan{"vkCmdUpdateBuffer"};
  planBufferUpdate(plan, bytesOf(buffer), offset, commands.keep(data));
  record(commands, plan, [&](TransferWrites& writes) { writes.addBuffer(bytesOf(buffer), offset, data.size()); });
}

void CmdClearColorImage(CommandBuffer& commands, Image& image, VkImageLayout, const VkClearColorValue& color,
                        std::span<const VkImageSubresourceRange> ranges) {
  recordRegions(
      commands, {"vkCmdClearColorImage", "pRanges"}, ranges,
      [&](Plan& plan, const auto& range) { planColorClear(plan, image.layout(), color, range); }, describeClear(image));
}

void CmdClearDepthStencilImage(CommandBuffer& commands, Image& image, VkImageLayout,
                               const VkClearDepthStencilValue& value, std::span<const VkImageSubresourceRange> ranges) {
  recordRegions(
      commands, {"vkCmdClearDepthStencilImage", "pRanges"}, ranges,
      [&](Plan& plan, const auto& range) { planDepthStencilClear(plan, image.layout(), value, range); },
      describeClear(image));
}

}  // namespace swivel::icd
