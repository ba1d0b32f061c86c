// Swapchains: the dump of each present, saved frames, the frame limit and the fixed clock.
#include <algorithm>
#include <cmath>
#include <utility>

#include "base/settings.hpp"
#include "display/saved_frames.hpp"
#include "dump/host_image.hpp"
#include "dump/process_dump.hpp"
#include "tools/layer/capture/readback.hpp"
#include "tools/layer/numbers.hpp"
#include "tools/layer/queues.hpp"

namespace swivel::layer {

struct Swapchain {
  std::vector<VkImage> images;
  Rotation preTransform;
  VkImageLayout layout;
};

namespace {

constexpr const char* kPresent = "vkQueuePresentKHR";

// Swivel saves the frames and advances the clock itself.
bool isSwivel(const Device& device) { return std::string_view(device.properties.deviceName).starts_with("Swivel"); }
bool savesFrames(const Device& device) { return !settings().framesFolder.empty() && !isSwivel(device); }

bool canCopyFrom(const Device& device, const VkSwapchainCreateInfoKHR& info) {
  if (info.imageUsage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) return true;
  VkSurfaceCapabilitiesKHR capabilities{};
  device.instance->GetSurfaceCapabilities(device.physical, info.surface, &capabilities);
  return capabilities.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
}

void addSwapchain(Device& device, VkSwapchainKHR handle, const VkSwapchainCreateInfoKHR& info) {
  const bool isShared = info.presentMode == VK_PRESENT_MODE_SHARED_DEMAND_REFRESH_KHR ||
                        info.presentMode == VK_PRESENT_MODE_SHARED_CONTINUOUS_REFRESH_KHR;
  Swapchain swapchain{{},
                      Rotation::fromTransform(info.preTransform).value_or(Rotation()),
                      isShared ? VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR : VK_IMAGE_LAYOUT_PRESENT_SRC_KHR};
  uint32_t count = 0;
  device.vk.GetSwapchainImagesKHR(device.handle, handle, &count, nullptr);
  swapchain.images.resize(count);
  device.vk.GetSwapchainImagesKHR(device.handle, handle, &count, swapchain.images.data());
  const bool isCopyable =
      (info.imageUsage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT) && !(info.flags & VK_SWAPCHAIN_CREATE_PROTECTED_BIT_KHR);
  const image::ImageShape shape{.format = info.imageFormat,
                                .extent = {info.imageExtent.width, info.imageExtent.height, 1},
                                .layers = info.imageArrayLayers};
  for (VkImage each : swapchain.images) {
    device.images.add(each,
                      std::make_shared<Image>(Image{{.obstacle = isCopyable ? nullptr : kNotCopyable}, each, shape}));
  }
  device.swapchains.add(handle, std::make_shared<Swapchain>(swapchain));
}

VKAPI_ATTR VkResult VKAPI_CALL CreateSwapchainKHR(VkDevice handle, const VkSwapchainCreateInfoKHR* given,
                                                  const VkAllocationCallbacks* allocator, VkSwapchainKHR* made) {
  Device& device = deviceOf(handle);
  VkSwapchainCreateInfoKHR info = *given;
  const bool isRead = !settings().dumpFolder.empty() || savesFrames(device);
  if (isRead && canCopyFrom(device, info)) info.imageUsage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
  const VkResult result = device.vk.CreateSwapchainKHR(handle, &info, allocator, made);
  if (result == VK_SUCCESS) addSwapchain(device, *made, info);
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL CreateSharedSwapchainsKHR(VkDevice handle, uint32_t count,
                                                         const VkSwapchainCreateInfoKHR* infos,
                                                         const VkAllocationCallbacks* allocator, VkSwapchainKHR* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateSharedSwapchainsKHR(handle, count, infos, allocator, made);
  for (uint32_t index = 0; result == VK_SUCCESS && index < count; ++index)
    addSwapchain(device, made[index], infos[index]);
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroySwapchainKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                               const VkAllocationCallbacks* allocator) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  if (const std::shared_ptr<const Swapchain> removed = device.swapchains.remove(swapchain)) {
    for (VkImage each : removed->images) device.images.remove(each)->isDestroyed = true;
  }
  device.vk.DestroySwapchainKHR(handle, swapchain, allocator);
}

Target frameOf(const Device& device, VkSwapchainKHR handle, uint32_t index) {
  const std::shared_ptr<const Swapchain> swapchain = device.swapchains.find(handle);
  const std::shared_ptr<Image> image = device.images.find(swapchain->images[index]);
  const ImageView view{image, image->shape.format, VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
  return Target::of({.name = dump::kFrameName, .transform = swapchain->preTransform}, &view, VK_IMAGE_ASPECT_COLOR_BIT,
                    swapchain->layout);
}

// As the person holding the device would see it.
void saveFrame(display::Frame frame, const dump::Capture& capture) {
  const dump::Output& output = capture.output;
  const dump::HostImage image =
      dump::readable({&image::formatInfo(output.format), output.whole, dump::contentsOf(capture)});
  display::ComposedFrame picture{output.transform.toUpright(output.whole)};
  for (int32_t y = 0; y < picture.extent.height; ++y) {
    for (int32_t x = 0; x < picture.extent.width; ++x) {
      const dump::Levels levels = image.levels(output.transform.texelToNative({x, y}, picture.extent));
      uint32_t pixel = 0xff;
      for (int channel = 0; channel < 3; ++channel)
        pixel = pixel << 8 | uint32_t(std::lround(std::fmin(std::fmax(levels[channel], 0), dump::kFullLevel)));
      picture.pixels.push_back(pixel);
    }
  }
  frame.orientation = output.transform;
  display::saveFrame(settings().framesFolder, frame, output.transform, output.whole, picture);
}

// The images of one vkQueuePresentKHR. They are read before the driver takes them, and counted once it has.
class Presents {
 public:
  Presents(Stream& stream, const VkPresentInfoKHR& info) : stream_(stream), first_(upcoming()) {
    for (uint32_t index = 0; index < info.swapchainCount; ++index) {
      const Position position{first_.frame + index, first_.command + index};
      const bool isDumped = dump::isDumping() && dump::isChosen(position);
      Readback& readback =
          readbacks_.emplace_back(isDumped ? startEntry(position, kPresent) : dump::entryAt(position, kPresent));
      if (!isDumped && !(savesFrames(stream.device()) && position.frame > settings().frameSkip)) continue;
      readback.add(stream, Targets{frameOf(stream.device(), info.pSwapchains[index], info.pImageIndices[index])});
      isRead_ = true;
    }
  }
  ~Presents() { stream_.release(); }

  // Takes over the semaphores, if it has anything to read.
  void read(VkPresentInfoKHR& info) {
    if (!isRead_) return;
    Semaphores waits;
    for (VkSemaphore each : std::span(info.pWaitSemaphores, std::exchange(info.waitSemaphoreCount, 0)))
      waits.add(each, 0);
    stream_.waitFor(std::move(waits));
    if (dump::isDumping()) dump::markRunning(dump::Running{first_.command, 0, kPresent});
    stream_.submit();
    if (dump::isDumping()) dump::markRunning({});
  }

  bool reachLimit() const {
    const int64_t last = int64_t{settings().frameSkip} + settings().frameLimit;
    return settings().frameLimit != 0 && first_.frame + int64_t(readbacks_.size()) > last;
  }

  void count(uint32_t index) {
    Readback& readback = readbacks_[index];
    const Position position = nextPresent();
    if (dump::startDumping(position)) readback.write(position);
    if (isSwivel(stream_.device())) return;
    const display::Frame frame = display::panel().nextFrame();
    if (frame.isSaved && !readback.captures().empty()) saveFrame(frame, readback.captures()[0]);
  }

 private:
  Stream& stream_;
  Position first_;
  std::deque<Readback> readbacks_;
  bool isRead_ = false;
};

VKAPI_ATTR VkResult VKAPI_CALL QueuePresentKHR(VkQueue queue, const VkPresentInfoKHR* given) try {
  Device& device = deviceOf(queue);
  std::unique_lock lock(device.mutex);
  VkPresentInfoKHR info = *given;
  std::vector<VkResult> results(info.swapchainCount);
  if (!info.pResults) info.pResults = results.data();
  awaitSignals(device, lock, {info.pWaitSemaphores, info.waitSemaphoreCount});
  Presents presents(device.queues.find(queue)->stream, info);
  presents.read(info);
  if (presents.reachLimit()) {
    // Swivel ends the process within this present.
    for (uint32_t index = 0; index < info.swapchainCount; ++index) presents.count(index);
    dump::finishDump();
    device.vk.QueuePresentKHR(queue, &info);
    display::exitAtFrameLimit();
  }
  const VkResult result = device.vk.QueuePresentKHR(queue, &info);
  for (uint32_t index = 0; index < info.swapchainCount; ++index) {
    if (info.pResults[index] >= VK_SUCCESS) presents.count(index);
  }
  return result;
} catch (const Failure& failure) {
  Device& device = deviceOf(queue);
  const std::lock_guard lock(device.mutex);
  return fail(device, failure);
}

}  // namespace

Hooks presentHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(CreateSwapchainKHR), SWIVEL_HOOK(CreateSharedSwapchainsKHR),
                                SWIVEL_HOOK(DestroySwapchainKHR), SWIVEL_HOOK(QueuePresentKHR)};
  return kHooks;
}

}  // namespace swivel::layer
