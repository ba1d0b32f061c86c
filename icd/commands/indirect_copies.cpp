#include "icd/commands/indirect_copies.hpp"

#include "icd/commands/command_buffer.hpp"
#include "icd/failure.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/image.hpp"
#include "transfer/checks.hpp"

namespace swivel::icd {
namespace {

using transfer::Plan;

constexpr const char* kToMemoryPage = "VkCopyMemoryIndirectInfoKHR";
constexpr const char* kToImagePage = "VkCopyMemoryToImageIndirectInfoKHR";

std::byte* pointerTo(VkDeviceAddress address) {
  return reinterpret_cast<std::byte*>(address);  // NOLINT(performance-no-int-to-ptr)
}

// Checks the ranges of one member. Most are in the same buffer as the one before.
class AddressCheck {
 public:
  AddressCheck(const Device& device, const char* member, const char* rule)
      : device_(device), member_(member), rule_(rule) {}

  std::span<std::byte> checked(const Plan& plan, VkDeviceAddress address, VkDeviceSize size) {
    if (size != 0 && !holdsRange(buffer_, address, size)) {
      const LiveResources live;
      const Resource* found = live.findAddressable(device_, address, size);
      if (!found) {
        refuse(plan, rule_, "no buffer holds the {} bytes at {}; use an address from vkGetBufferDeviceAddress", size,
               member_);
      }
      buffer_ = found->bytes;
    }
    return {pointerTo(address), size};
  }

 private:
  const Device& device_;
  const char* member_;
  const char* rule_;
  std::span<const std::byte> buffer_;
};

// Calls planRegion(arguments) for each region.
template <typename Arguments>
void forEachRegion(const cmd::CopyIndirect& copy, Plan& plan, const UsageReporter& reporter, const auto& planRegion) {
  for (; plan.index < copy.count; ++plan.index) {
    reporter.skipIfInvalid([&] { planRegion(readAs<Arguments>(&copy.arguments[plan.index * copy.stride])); });
  }
}

void planToMemory(const cmd::CopyIndirect& copy, Device& device, FunctionRef<void(const cmd::Transfer&)> run) {
  constexpr const char* kName = "vkCmdCopyMemoryIndirectKHR";
  AddressCheck sources(device, "srcAddress", "VUID-VkCopyMemoryIndirectCommandKHR-srcAddress-12211");
  AddressCheck targets(device, "dstAddress", "VUID-VkCopyMemoryIndirectCommandKHR-dstAddress-12212");
  Plan plan{kToMemoryPage, "copyAddressRange"};
  std::vector<transfer::ByteCopy> regions(copy.count);
  forEachRegion<VkCopyMemoryIndirectCommandKHR>(copy, plan, {device, kName}, [&](const auto& arguments) {
    regions[plan.index] = {sources.checked(plan, arguments.srcAddress, arguments.size),
                           targets.checked(plan, arguments.dstAddress, arguments.size).data()};
  });
  const transfer::Job job = transfer::CopyList{regions};
  run({.page = plan.page,
       .stage = VK_PIPELINE_STAGE_2_COPY_BIT,
       .regions = std::span(std::as_const(regions)),
       .jobs = {&job, 1},
       .name = kName});
}

void planToImage(const cmd::CopyIndirect& copy, Device& device, FunctionRef<void(const cmd::Transfer&)> run) {
  constexpr const char* kName = "vkCmdCopyMemoryToImageIndirectKHR";
  AddressCheck sources(device, "srcAddress", "VUID-VkCopyMemoryToImageIndirectCommandKHR-srcAddress-12214");
  Plan plan{kToImagePage, "copyAddressRange"};
  std::vector<cmd::Transfer::AddressedCopy> regions(copy.count);
  std::vector<transfer::Job> jobs;
  forEachRegion<VkCopyMemoryToImageIndirectCommandKHR>(copy, plan, {device, kName}, [&](const auto& arguments) {
    const VkBufferImageCopy region = regionOfIndirect(*copy.to.image, copy.subresources[plan.index], arguments);
    plan.jobs.clear();
    const size_t size = planIndirectUpload(plan, pointerTo(arguments.srcAddress), *copy.to.image, region).size();
    regions[plan.index] = {region, sources.checked(plan, arguments.srcAddress, size)};
    jobs.insert(jobs.end(), plan.jobs.begin(), plan.jobs.end());
  });
  run({.page = plan.page,
       .stage = VK_PIPELINE_STAGE_2_COPY_BIT,
       .to = copy.to,
       .regions = std::span(std::as_const(regions)),
       .jobs = jobs,
       .name = kName});
}

// The part of a command that both kinds have.
template <typename Arguments>
cmd::CopyIndirect checkedCopy(const CommandBuffer& commands, const Plan& plan, const char* countRule,
                              const char* addressRule, const auto& info) {
  const auto [address, size, stride] = info.copyAddressRange;
  if (info.copyCount == 0) return {};
  if (stride < sizeof(Arguments) || info.copyCount > size / stride) {
    refuse(plan, countRule,
           "copyAddressRange has {} bytes and a stride of {}, too few for {} copies of {} bytes each; make it larger",
           size, stride, info.copyCount, sizeof(Arguments));
  }
  AddressCheck check(commands.device(), "copyAddressRange", addressRule);
  return {check.checked(plan, address, (info.copyCount - 1) * stride + sizeof(Arguments)), info.copyCount, stride};
}

}  // namespace

VkBufferImageCopy regionOfIndirect(const image::Image& image, const VkImageSubresourceLayers& layers,
                                   const VkCopyMemoryToImageIndirectCommandKHR& arguments) {
  VkBufferImageCopy region{0,      arguments.bufferRowLength, arguments.bufferImageHeight,
                           layers, arguments.imageOffset,     arguments.imageExtent};
  if (image.shape().type != VK_IMAGE_TYPE_3D || layers.mipLevel >= image.shape().levels) return region;
  const uint32_t depth = image.extentOf(VK_IMAGE_ASPECT_COLOR_BIT, layers.mipLevel).depth;
  region.imageSubresource = {layers.aspectMask, layers.mipLevel, 0, 1};
  region.imageOffset.z = int32_t(layers.baseArrayLayer);
  region.imageExtent.depth =
      layers.layerCount == VK_REMAINING_ARRAY_LAYERS ? depth - layers.baseArrayLayer : layers.layerCount;
  return region;
}

void planIndirectCopy(const cmd::CopyIndirect& copy, Device& device, FunctionRef<void(const cmd::Transfer&)> run) {
  (copy.to.image ? planToImage : planToMemory)(copy, device, run);
}

void CmdCopyMemoryIndirectKHR(CommandBuffer& commands, const VkCopyMemoryIndirectInfoKHR& info) {
  commands.record(checkedCopy<VkCopyMemoryIndirectCommandKHR>(commands, {kToMemoryPage}, "copyCount-10944",
                                                              "copyAddressRange-12210", info));
}

void CmdCopyMemoryToImageIndirectKHR(CommandBuffer& commands, const VkCopyMemoryToImageIndirectInfoKHR& info) {
  Plan plan{kToImagePage, "pImageSubresources"};
  auto copy = checkedCopy<VkCopyMemoryToImageIndirectCommandKHR>(commands, {kToImagePage}, "copyCount-10951",
                                                                 "copyAddressRange-12213", info);
  copy.to = {{}, &objectOf(info.dstImage)->layout(), info.dstImageLayout};
  copy.subresources = commands.keep(std::span(info.pImageSubresources, info.copyCount));
  // Planning an empty region checks its subresource.
  for (; plan.index < copy.count; ++plan.index) {
    planIndirectUpload(plan, nullptr, *copy.to.image,
                       regionOfIndirect(*copy.to.image, copy.subresources[plan.index], {}));
  }
  commands.record(copy);
}

}  // namespace swivel::icd
