// Copies, blits, resolves and clears outside render passes. Each original command shares its code with its 2 form.
#include <algorithm>
#include <functional>

#include "icd/chain.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/failure.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/image.hpp"
#include "transfer/plan.hpp"

namespace swivel::icd {
namespace {

using transfer::Plan;
using transfer::Transform;

using Operand = cmd::Transfer::Operand;
template <typename Region>
using Rotated = cmd::Transfer::Rotated<Region>;

// `convert` gives a region the form that is recorded. Every region is planned before the command is recorded, so that
// an invalid command writes nothing.
template <typename Given, typename Convert, typename PlanRegion>
void record(CommandBuffer& commands, cmd::Transfer command, const char* array, std::span<const Given> given,
            Convert convert, PlanRegion planRegion) {
  using Region = std::remove_cvref_t<decltype(convert(given[0]))>;
  const std::span<Region> regions = commands.arena().makeArray<Region>(given.size());
  Plan plan{command.page, array};
  plan.jobs.reserve(regions.size());
  for (; plan.index < regions.size(); ++plan.index) planRegion(plan, regions[plan.index] = convert(given[plan.index]));
  command.regions = std::span<const Region>(regions);
  command.jobs = commands.keep(std::span<const transfer::Job>(plan.jobs));
  command.name = commands.entryPoint;
  commands.record(command);
}

template <typename Info>
auto regionsOf(const Info& info) {
  return std::span(info.pRegions, info.regionCount);
}

Transform transformOn(const auto& parent, Transform otherwise = {}) {
  const auto* chained = findIfChained<VkCopyCommandTransformInfoQCOM>(parent);
  return chained ? chained->transform : otherwise;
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
Operand operandOf(const Buffer& buffer) { return {buffer.clamped(0)}; }
Operand operandOf(const Image& image, VkImageLayout layout) { return {{}, &image.layout(), layout}; }

// Of a VkCopyImageInfo2 or its like.
Operand sourceOf(const auto& info) { return operandOf(*objectOf(info.srcImage), info.srcImageLayout); }
Operand destinationOf(const auto& info) { return operandOf(*objectOf(info.dstImage), info.dstImageLayout); }

template <typename Plain>
constexpr auto kImageRegionOf = [](const auto& region) {
  return Plain{region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent};
};

void copyBuffer(CommandBuffer& commands, const char* page, const Operand& from, const Operand& to, auto regions) {
  record(
      commands, {page, VK_PIPELINE_STAGE_2_COPY_BIT, from, to}, "pRegions", regions,
      [](const auto& region) { return VkBufferCopy{region.srcOffset, region.dstOffset, region.size}; },
      [&](Plan& plan, const VkBufferCopy& region) { planBufferCopy(plan, from.buffer, to.buffer, region); });
}

void copyImage(CommandBuffer& commands, const char* page, const Operand& from, const Operand& to, auto regions) {
  record(commands, {page, VK_PIPELINE_STAGE_2_COPY_BIT, from, to}, "pRegions", regions, kImageRegionOf<VkImageCopy>,
         [&](Plan& plan, const VkImageCopy& region) { planImageCopy(plan, *from.image, *to.image, region); });
}

// In either direction.
void copyBufferImage(CommandBuffer& commands, const char* page, const Operand& from, const Operand& to, auto regions) {
  record(
      commands, {page, VK_PIPELINE_STAGE_2_COPY_BIT, from, to}, "pRegions", regions,
      [](const auto& region) {
        return Rotated<VkBufferImageCopy>{{region.bufferOffset, region.bufferRowLength, region.bufferImageHeight,
                                           region.imageSubresource, region.imageOffset, region.imageExtent},
                                          transformOn(region)};
      },
      [&](Plan& plan, const Rotated<VkBufferImageCopy>& copy) {
        if (to.image) return planUpload(plan, from.buffer, *to.image, copy.region, copy.transform);
        planReadback(plan, *from.image, to.buffer, copy.region, copy.transform);
      });
}

void blit(CommandBuffer& commands, const char* page, const Operand& from, const Operand& to, auto regions,
          transfer::BlitFilter filter, Transform defaultTransform) {
  record(
      commands, {page, VK_PIPELINE_STAGE_2_BLIT_BIT, from, to, filter.kind}, "pRegions", regions,
      [&](const auto& region) {
        return Rotated<VkImageBlit>{{region.srcSubresource,
                                     {region.srcOffsets[0], region.srcOffsets[1]},
                                     region.dstSubresource,
                                     {region.dstOffsets[0], region.dstOffsets[1]}},
                                    transformOn(region, defaultTransform)};
      },
      [&](Plan& plan, const Rotated<VkImageBlit>& each) {
        planBlit(plan, *from.image, *to.image, each.region, filter, each.transform);
      });
}

void resolve(CommandBuffer& commands, const char* page, const Operand& from, const Operand& to, auto regions,
             const transfer::ResolveModes& modes) {
  record(commands, {page, VK_PIPELINE_STAGE_2_RESOLVE_BIT, from, to}, "pRegions", regions, kImageRegionOf<VkImageCopy>,
         [&](Plan& plan, const VkImageCopy& region) {
           planResolve(plan, *from.image, *to.image, kImageRegionOf<VkImageResolve>(region), modes);
         });
}

// A fill or an update.
void writeBuffer(CommandBuffer& commands, const char* page, const Operand& to, VkDeviceSize offset, VkDeviceSize size,
                 auto planWrite) {
  // A fill to the end of the buffer writes whole words.
  const VkBufferCopy region{0, offset, size == VK_WHOLE_SIZE ? (to.buffer.size() - offset) / 4 * 4 : size};
  record(commands, {page, VK_PIPELINE_STAGE_2_CLEAR_BIT, {}, to}, nullptr, std::span(&region, 1), std::identity(),
         [&](Plan& plan, const VkBufferCopy&) { planWrite(plan, to.buffer); });
}

}  // namespace

void CmdCopyBuffer(CommandBuffer& commands, Buffer& from, Buffer& to, std::span<const VkBufferCopy> regions) {
  copyBuffer(commands, "vkCmdCopyBuffer", operandOf(from), operandOf(to), regions);
}

void CmdCopyBuffer2(CommandBuffer& commands, const VkCopyBufferInfo2& info) {
  checkTransforms(commands, info, Rotatable::Never);
  copyBuffer(commands, "VkCopyBufferInfo2", operandOf(*objectOf(info.srcBuffer)), operandOf(*objectOf(info.dstBuffer)),
             regionsOf(info));
}

void CmdCopyImage(CommandBuffer& commands, Image& from, VkImageLayout fromLayout, Image& to, VkImageLayout toLayout,
                  std::span<const VkImageCopy> regions) {
  copyImage(commands, "vkCmdCopyImage", operandOf(from, fromLayout), operandOf(to, toLayout), regions);
}

void CmdCopyImage2(CommandBuffer& commands, const VkCopyImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::Never);
  copyImage(commands, "VkCopyImageInfo2", sourceOf(info), destinationOf(info), regionsOf(info));
}

void CmdCopyBufferToImage(CommandBuffer& commands, Buffer& from, Image& to, VkImageLayout layout,
                          std::span<const VkBufferImageCopy> regions) {
  copyBufferImage(commands, "vkCmdCopyBufferToImage", operandOf(from), operandOf(to, layout), regions);
}

void CmdCopyBufferToImage2(CommandBuffer& commands, const VkCopyBufferToImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::ByRegion);
  copyBufferImage(commands, "VkCopyBufferToImageInfo2", operandOf(*objectOf(info.srcBuffer)), destinationOf(info),
                  regionsOf(info));
}

void CmdCopyImageToBuffer(CommandBuffer& commands, Image& from, VkImageLayout layout, Buffer& to,
                          std::span<const VkBufferImageCopy> regions) {
  copyBufferImage(commands, "vkCmdCopyImageToBuffer", operandOf(from, layout), operandOf(to), regions);
}

void CmdCopyImageToBuffer2(CommandBuffer& commands, const VkCopyImageToBufferInfo2& info) {
  checkTransforms(commands, info, Rotatable::ByRegion);
  copyBufferImage(commands, "VkCopyImageToBufferInfo2", sourceOf(info), operandOf(*objectOf(info.dstBuffer)),
                  regionsOf(info));
}

void CmdBlitImage(CommandBuffer& commands, Image& from, VkImageLayout fromLayout, Image& to, VkImageLayout toLayout,
                  std::span<const VkImageBlit> regions, VkFilter filter) {
  blit(commands, "vkCmdBlitImage", operandOf(from, fromLayout), operandOf(to, toLayout), regions, filter, {});
}

void CmdBlitImage2(CommandBuffer& commands, const VkBlitImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::ByRegionOrCommand);
  transfer::BlitFilter filter = info.filter;
  if (const auto* cubic = findChained<VkBlitImageCubicWeightsInfoQCOM>(info)) filter.cubicWeights = cubic->cubicWeights;
  blit(commands, "VkBlitImageInfo2", sourceOf(info), destinationOf(info), regionsOf(info), filter, transformOn(info));
}

void CmdResolveImage(CommandBuffer& commands, Image& from, VkImageLayout fromLayout, Image& to, VkImageLayout toLayout,
                     std::span<const VkImageResolve> regions) {
  resolve(commands, "vkCmdResolveImage", operandOf(from, fromLayout), operandOf(to, toLayout), regions, {});
}

void CmdResolveImage2(CommandBuffer& commands, const VkResolveImageInfo2& info) {
  checkTransforms(commands, info, Rotatable::Never);
  transfer::ResolveModes modes;
  if (const auto* given = findChained<VkResolveImageModeInfoKHR>(info)) {
    modes = {given->resolveMode, given->stencilResolveMode,
             (given->flags & VK_RESOLVE_IMAGE_SKIP_TRANSFER_FUNCTION_BIT_KHR) != 0};
  }
  resolve(commands, "VkResolveImageInfo2", sourceOf(info), destinationOf(info), regionsOf(info), modes);
}

void CmdFillBuffer(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, VkDeviceSize size, uint32_t word) {
  writeBuffer(commands, "vkCmdFillBuffer", operandOf(buffer), offset, size,
              [&](Plan& plan, transfer::Bytes to) { planBufferFill(plan, to, offset, size, word); });
}

void CmdUpdateBuffer(CommandBuffer& commands, Buffer& buffer, VkDeviceSize offset, std::span<const std::byte> data) {
  writeBuffer(commands, "vkCmdUpdateBuffer", operandOf(buffer), offset, data.size(),
              [&](Plan& plan, transfer::Bytes to) { planBufferUpdate(plan, to, offset, commands.keep(data)); });
}

void CmdClearColorImage(CommandBuffer& commands, Image& image, VkImageLayout layout, const VkClearColorValue& color,
                        std::span<const VkImageSubresourceRange> ranges) {
  record(commands, {"vkCmdClearColorImage", VK_PIPELINE_STAGE_2_CLEAR_BIT, {}, operandOf(image, layout)}, "pRanges",
         ranges, std::identity(),
         [&](Plan& plan, const auto& range) { planColorClear(plan, image.layout(), color, range); });
}

void CmdClearDepthStencilImage(CommandBuffer& commands, Image& image, VkImageLayout layout,
                               const VkClearDepthStencilValue& value, std::span<const VkImageSubresourceRange> ranges) {
  record(commands, {"vkCmdClearDepthStencilImage", VK_PIPELINE_STAGE_2_CLEAR_BIT, {}, operandOf(image, layout)},
         "pRanges", ranges, std::identity(),
         [&](Plan& plan, const auto& range) { planDepthStencilClear(plan, image.layout(), value, range); });
}

}  // namespace swivel::icd
