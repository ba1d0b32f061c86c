// Copies and layout transitions that the host makes. They are planned as a command buffer's are, and run at once.
#include "base/settings.hpp"
#include "icd/commands/accesses/families.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/inspect/poison.hpp"
#include "icd/objects/image.hpp"
#include "icd/sparse/sparse_writes.hpp"
#include "image/host_copy.hpp"

namespace swivel::icd {
namespace {

using transfer::Plan;
using AddressedCopy = cmd::Transfer::AddressedCopy;

// `planRegion` gives the form of a region that dumps read. Every region is planned first, so that an invalid command
// writes nothing.
VkResult copyNow(Device& device, const char* name, cmd::Transfer copy, const auto& info, const auto& planRegion) {
  Plan plan{copy.page, "pRegions"};
  std::vector<decltype(planRegion(plan, *info.pRegions))> regions;
  regions.reserve(info.regionCount);
  plan.jobs.reserve(info.regionCount);
  for (; plan.index < info.regionCount; ++plan.index) regions.push_back(planRegion(plan, info.pRegions[plan.index]));
  copy.name = name;
  copy.regions = std::span(std::as_const(regions));
  copy.jobs = plan.jobs;
  const auto run = [&] { runTransfer(copy, device); };
  if (isInspected()) {
    BoundState nothingBound;
    Inspector(nothingBound).transfer(copy, run);
  } else {
    run();
  }
  return VK_SUCCESS;
}

cmd::Transfer::Operand operandOf(VkImage image, VkImageLayout layout) {
  return {{}, &objectOf(image)->layout(), layout};
}

}  // namespace

// No image is swizzled, so VK_HOST_IMAGE_COPY_MEMCPY_BIT changes nothing.

VkResult CopyMemoryToImage(Device& device, const VkCopyMemoryToImageInfo& info) {
  const auto to = operandOf(info.dstImage, info.dstImageLayout);
  return copyNow(device, "vkCopyMemoryToImage", {"VkCopyMemoryToImageInfo", VK_PIPELINE_STAGE_2_HOST_BIT, {}, to}, info,
                 [&](Plan& plan, const VkMemoryToImageCopy& given) {
                   const VkBufferImageCopy region = image::asBufferCopy(given);
                   auto* from = static_cast<std::byte*>(const_cast<void*>(given.pHostPointer));
                   return AddressedCopy{region, planHostUpload(plan, from, *to.image, region)};
                 });
}

VkResult CopyImageToMemory(Device& device, const VkCopyImageToMemoryInfo& info) {
  const auto from = operandOf(info.srcImage, info.srcImageLayout);
  return copyNow(device, "vkCopyImageToMemory", {"VkCopyImageToMemoryInfo", VK_PIPELINE_STAGE_2_HOST_BIT, from}, info,
                 [&](Plan& plan, const VkImageToMemoryCopy& given) {
                   const VkBufferImageCopy region = image::asBufferCopy(given);
                   auto* to = static_cast<std::byte*>(given.pHostPointer);
                   return AddressedCopy{region, planHostReadback(plan, *from.image, to, region)};
                 });
}

VkResult CopyImageToImage(Device& device, const VkCopyImageToImageInfo& info) {
  const auto from = operandOf(info.srcImage, info.srcImageLayout);
  const auto to = operandOf(info.dstImage, info.dstImageLayout);
  return copyNow(device, "vkCopyImageToImage", {"VkCopyImageToImageInfo", VK_PIPELINE_STAGE_2_HOST_BIT, from, to}, info,
                 [&](Plan& plan, const VkImageCopy2& given) {
                   const VkImageCopy region{given.srcSubresource, given.srcOffset, given.dstSubresource,
                                            given.dstOffset, given.extent};
                   planHostImageCopy(plan, *from.image, *to.image, region);
                   return region;
                 });
}

// All layouts are the same in memory.
VkResult TransitionImageLayout(Device&, std::span<const VkHostImageLayoutTransitionInfo> transitions) {
  for (const VkHostImageLayoutTransitionInfo& each : transitions) {
    checkHostTransition(each);
    if (!settings().poison) continue;
    Accesses accesses;
    addTransition(accesses, transitionOf(0, each.oldLayout, each.newLayout), *objectOf(each.image),
                  each.subresourceRange);
    poisonDiscarded(accesses);
  }
  return VK_SUCCESS;
}

}  // namespace swivel::icd
