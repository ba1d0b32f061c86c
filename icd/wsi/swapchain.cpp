#include "icd/wsi/swapchain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>

#include "base/errors.hpp"
#include "base/log.hpp"
#include "icd/chain.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/inspect/process_dump.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/sync/fence.hpp"
#include "icd/sync/queue.hpp"

namespace swivel::icd {
namespace {

void checkFormat(const VkSwapchainCreateInfoKHR& info, const Instance& instance) {
  const auto matches = [&](const VkSurfaceFormatKHR& offered) {
    return offered.format == info.imageFormat && offered.colorSpace == info.imageColorSpace;
  };
  if (std::ranges::any_of(surfaceFormats(instance), matches)) return;
  throw InvalidUsage("VUID-VkSwapchainCreateInfoKHR-imageFormat-01273",
                     fmt::format("the surface does not take {} in colour space {}; choose from "
                                 "vkGetPhysicalDeviceSurfaceFormatsKHR",
                                 image::formatInfo(info.imageFormat).name, int(info.imageColorSpace)));
}

// Any size is accepted, and scaled: the window may have been resized since the application queried its extent.
NativeExtent checkedExtent(const VkSwapchainCreateInfoKHR& info) {
  const auto [width, height] = info.imageExtent;
  if (std::min(width, height) == 0 || std::max(width, height) > kMaxImageSize) {
    throw InvalidUsage("VUID-VkSwapchainCreateInfoKHR-pNext-07781",
                       fmt::format("imageExtent is {}x{}, but each side must be from 1 to {}; where currentExtent is "
                                   "0xFFFFFFFF the application picks the size",
                                   width, height, kMaxImageSize));
  }
  if (info.imageArrayLayers != 1) {
    throw InvalidUsage("VUID-VkSwapchainCreateInfoKHR-imageArrayLayers-01275",
                       fmt::format("imageArrayLayers is {}, but must be 1", info.imageArrayLayers));
  }
  return {int32_t(width), int32_t(height)};
}

Rotation checkedPreTransform(const VkSwapchainCreateInfoKHR& info) {
  if (const std::optional<Rotation> rotation = Rotation::fromTransform(info.preTransform)) return *rotation;
  throw InvalidUsage("VUID-VkSwapchainCreateInfoKHR-preTransform-01279",
                     fmt::format("preTransform is {:#x}, but must be the identity or one rotation; pass the surface's "
                                 "currentTransform to pre-rotate",
                                 uint32_t(info.preTransform)));
}

uint32_t checkedImageCount(const VkSwapchainCreateInfoKHR& info, const VkSurfaceCapabilitiesKHR& capabilities) {
  if (info.minImageCount <= capabilities.maxImageCount) return std::max(info.minImageCount, capabilities.minImageCount);
  throw InvalidUsage("VUID-VkSwapchainCreateInfoKHR-minImageCount-01272",
                     fmt::format("minImageCount is {}, but the surface's maxImageCount is {}", info.minImageCount,
                                 capabilities.maxImageCount));
}

display::Scaling scalingOf(const VkSwapchainCreateInfoKHR& info) {
  const auto* scaling = findChained<VkSwapchainPresentScalingCreateInfoKHR>(info);
  if (!scaling) return {};
  return {scaling->scalingBehavior, scaling->presentGravityX, scaling->presentGravityY};
}

os::Mapping::Commit commitOf(const VkSwapchainCreateInfoKHR& info) {
  const bool isDeferred = info.flags & VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_KHR;
  return isDeferred ? os::Mapping::Commit::OnFirstTouch : os::Mapping::Commit::Now;
}

VkImageCreateInfo imageInfo(const VkSwapchainCreateInfoKHR& info) {
  constexpr VkImageCreateFlags kMutable = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT | VK_IMAGE_CREATE_EXTENDED_USAGE_BIT;
  return {.sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
          .flags = info.flags & VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR ? kMutable : 0,
          .imageType = VK_IMAGE_TYPE_2D,
          .format = info.imageFormat,
          .extent = {info.imageExtent.width, info.imageExtent.height, 1},
          .mipLevels = 1,
          .arrayLayers = 1,
          .samples = VK_SAMPLE_COUNT_1_BIT,
          .tiling = VK_IMAGE_TILING_OPTIMAL,
          .usage = info.imageUsage,
          .sharingMode = info.imageSharingMode};
}

// Of several swapchains' results, vkQueuePresentKHR returns the worst.
VkResult worseOf(VkResult first, VkResult second) {
  for (const VkResult result :
       {VK_ERROR_DEVICE_LOST, VK_ERROR_SURFACE_LOST_KHR, VK_ERROR_OUT_OF_DATE_KHR, VK_SUBOPTIMAL_KHR}) {
    if (first == result || second == result) return result;
  }
  return VK_SUCCESS;
}

}  // namespace

Swapchain::Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info, const Allocator& imageAllocator)
    : device_(device), surface_(*objectOf(info.surface)), presentMode_(info.presentMode) {
  checkFormat(info, device.instance());
  shape_ = surface_.screen.shapeFor(checkedPreTransform(info), checkedExtent(info), scalingOf(info));
  const uint32_t count = checkedImageCount(info, surface_.capabilities());
  for (uint32_t index = 0; index < count; ++index) {
    Slot& slot = slots_.emplace_back();
    slot.image.reset(construct<Image>(imageAllocator, imageInfo(info)));
    slot.path = surface_.screen.pathFor(slot.image->layout(), shape_, commitOf(info));
    slot.memory.reset(slot.path.image ? construct<DeviceMemory>(imageAllocator, slot.path.image->bytes(), true)
                                      : construct<DeviceMemory>(imageAllocator, slot.image->layout().size()));
    slot.image->bind(slot.memory->data());
    available_.push_back(index);
  }
  surface_.swapchain = this;
}

Swapchain::~Swapchain() {
  // An application need not wait for its last presents.
  device_.monitor().waitUntil([&] { return std::ranges::none_of(slots_, &Slot::isPresentPending); });
  if (surface_.swapchain == this) surface_.swapchain = nullptr;
}

VkResult Swapchain::listImages(OutArray<VkImage> images) const {
  for (const Slot& slot : slots_) images.add(handleOf(slot.image.get()));
  return images.result();
}

std::byte* Swapchain::memoryOf(uint32_t index, VkDeviceSize size) const {
  if (index >= slots_.size()) {
    throw InvalidUsage("VUID-VkBindImageMemorySwapchainInfoKHR-imageIndex-01644",
                       fmt::format("imageIndex is {}, but the swapchain has {} images", index, slots_.size()));
  }
  return slots_[index].memory->placeResource(0, size, "VUID-VkImageSwapchainCreateInfoKHR-swapchain-00995");
}

VkResult Swapchain::acquire(uint64_t timeout, uint32_t& index) {
  if (surface_.swapchain != this) return VK_ERROR_OUT_OF_DATE_KHR;
  if (const VkResult status = surface_.screen.statusOf(shape_); status != VK_SUCCESS) return status;
  const auto starved = [&] {
    return InvalidUsage("VUID-vkAcquireNextImageKHR-surface-07783",
                        fmt::format("{} of the {} images are acquired, so the wait would never end; present one first, "
                                    "or raise minImageCount",
                                    slots_.size() - available_.size(), slots_.size()));
  };
  if (available_.empty() && timeout == kForever) throw starved();
  const auto isReady = [&] { return !available_.empty() && !slots_[available_.front()].isPresentPending(); };
  VkResult result = device_.monitor().waitUntil(isReady, timeout);
  // A compositor may keep the latest frame until it gets another, and the application holds all the others.
  constexpr uint64_t kLatestFrameNanoseconds = 1'000'000'000;
  const bool mayStarve = available_.size() == 1 && timeout == kForever;
  if (result == VK_SUCCESS &&
      !slots_[available_.front()].path.waitUntilRead(mayStarve ? kLatestFrameNanoseconds : timeout)) {
    if (mayStarve) throw starved();
    result = VK_TIMEOUT;
  }
  if (result != VK_SUCCESS) return result == VK_TIMEOUT && timeout == 0 ? VK_NOT_READY : result;
  index = available_.front();
  available_.pop_front();
  return VK_SUCCESS;
}

void Swapchain::checkAcquired(uint32_t index, const char* vuid) const {
  if (index < slots_.size() && std::ranges::count(available_, index) == 0) return;
  throw InvalidUsage(vuid,
                     fmt::format("image {} is not acquired; pass the index that vkAcquireNextImageKHR gave", index));
}

void Swapchain::release(uint32_t index) {
  checkAcquired(index, "VUID-VkReleaseSwapchainImagesInfoKHR-pImageIndices-07785");
  available_.push_front(index);
}

VkResult Swapchain::present(Queue& queue, uint32_t index) {
  assert(index < slots_.size());
  available_.push_back(index);
  if (const VkResult status = surface_.screen.statusOf(shape_); status != VK_SUCCESS) return status;
  display::Presentation presentation = surface_.screen.present(shape_, lastOrientation_);
  presentation.isPaced = presentMode_ == VK_PRESENT_MODE_FIFO_KHR || presentMode_ == VK_PRESENT_MODE_FIFO_RELAXED_KHR;
  lastOrientation_ = presentation.frame.orientation;
  if (surface_.screen.showsWithinPresent()) {
    if (const VkResult status = queue.waitIdle(); status != VK_SUCCESS) return status;
    show(slots_[index], presentation);
  } else {
    queuePresent(queue, slots_[index], presentation);
  }
  if (presentation.frame.isLast) {
    queue.waitIdle();
    finishDump();
    display::exitAtFrameLimit();
  }
  return presentation.isSuboptimal ? VK_SUBOPTIMAL_KHR : VK_SUCCESS;
}

void Swapchain::show(Slot& slot, const display::Presentation& presentation) {
  const image::Surface image = slot.image->layout().surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
  inspectPresent(image, shape_.preTransform);
  surface_.screen.show(image, shape_, slot.path, presentation);
}

void Swapchain::queuePresent(Queue& queue, Slot& slot, const display::Presentation& presentation) {
  queue.runAfter({}, [this, &slot, presentation] {
    show(slot, presentation);
    device_.monitor().update([&] { ++slot.timesShown; });
  });
  ++slot.timesQueued;
}

VkResult CreateSwapchainKHR(Device& device, const VkSwapchainCreateInfoKHR& info,
                            const VkAllocationCallbacks* allocator, VkSwapchainKHR& swapchain) {
  Surface& surface = *objectOf(info.surface);
  if (surface.swapchain && surface.swapchain != objectOf(info.oldSwapchain)) {
    log(LogLevel::Warning, "vkCreateSwapchainKHR: the surface has a swapchain; destroy it, or pass it as oldSwapchain");
    return VK_ERROR_NATIVE_WINDOW_IN_USE_KHR;
  }
  // The old one is retired even if creation fails.
  surface.swapchain = nullptr;
  return create(device, allocator, swapchain, device, info, Allocator(allocator, device.allocator));
}

void DestroySwapchainKHR(Device&, Swapchain* swapchain, const VkAllocationCallbacks*) { destroy(swapchain); }

VkResult GetSwapchainImagesKHR(Device&, Swapchain& swapchain, OutArray<VkImage> images) {
  return swapchain.listImages(images);
}

VkResult AcquireNextImageKHR(Device& device, Swapchain& swapchain, uint64_t timeout, Semaphore* semaphore, Fence* fence,
                             uint32_t& index) {
  const VkResult result = swapchain.acquire(timeout, index);
  if (result != VK_SUCCESS) return result;
  if (semaphore) semaphore->importSignaled(device);
  if (fence) fence->importSignaled(device);
  checkAcquire(swapchain.image(index), semaphore, fence);
  return VK_SUCCESS;
}

VkResult AcquireNextImage2KHR(Device& device, const VkAcquireNextImageInfoKHR& info, uint32_t& index) {
  return AcquireNextImageKHR(device, *objectOf(info.swapchain), info.timeout, objectOf(info.semaphore),
                             objectOf(info.fence), index);
}

VkResult ReleaseSwapchainImagesKHR(Device&, const VkReleaseSwapchainImagesInfoKHR& info) {
  for (const uint32_t index : std::span(info.pImageIndices, info.imageIndexCount)) {
    objectOf(info.swapchain)->release(index);
  }
  return VK_SUCCESS;
}

// No surface has an HDR colour space, for which the metadata would guide tone mapping.
void SetHdrMetadataEXT(Device&, std::span<const VkSwapchainKHR>, std::span<const VkHdrMetadataEXT>) {}

VkResult QueuePresentKHR(Queue& queue, const VkPresentInfoKHR& info) {
  for (uint32_t i = 0; i < info.swapchainCount; ++i) {
    objectOf(info.pSwapchains[i])->checkAcquired(info.pImageIndices[i], "VUID-VkPresentInfoKHR-pImageIndices-01430");
  }
  const auto* modes = findChained<VkSwapchainPresentModeInfoKHR>(info);
  const auto* fences = findChained<VkSwapchainPresentFenceInfoKHR>(info);
  // The semaphores are waited for, and the fences signalled, even if every present is rejected.
  queue.runAfter({info.pWaitSemaphores, info.waitSemaphoreCount}, checkPresentTask(info));
  VkResult worst = VK_SUCCESS;
  for (uint32_t i = 0; i < info.swapchainCount; ++i) {
    Swapchain& swapchain = *objectOf(info.pSwapchains[i]);
    if (modes && i < modes->swapchainCount) swapchain.setPresentMode(modes->pPresentModes[i]);
    const VkResult result = swapchain.present(queue, info.pImageIndices[i]);
    if (fences && i < fences->swapchainCount && fences->pFences[i])
      queue.submit(Submission{.fence = objectOf(fences->pFences[i])});
    if (info.pResults) info.pResults[i] = result;
    worst = worseOf(worst, result);
  }
  return worst;
}

}  // namespace swivel::icd
