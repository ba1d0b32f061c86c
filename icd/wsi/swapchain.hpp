#pragma once

#include <deque>
#include <memory>

#include "icd/objects/device_memory.hpp"
#include "icd/objects/image.hpp"
#include "icd/wsi/surface.hpp"

namespace swivel::icd {

class Swapchain : public Object {
 public:
  Swapchain(Device& device, const VkSwapchainCreateInfoKHR& info, const Allocator& imageAllocator);
  ~Swapchain();

  VkResult listImages(OutArray<VkImage> images) const;
  const Image& image(uint32_t index) const { return *slots_[index].image; }
  // For an image that the application binds to one of the swapchain's.
  std::byte* memoryOf(uint32_t index, VkDeviceSize size) const;

  VkResult acquire(uint64_t timeout, uint32_t& index);
  void checkAcquired(uint32_t index, const char* vuid) const;
  // Takes an image back without showing it.
  void release(uint32_t index);
  void setPresentMode(VkPresentModeKHR mode) { presentMode_ = mode; }
  // Releases the image, and shows it once the queue's earlier work is done.
  VkResult present(Queue& queue, uint32_t index);

 private:
  struct Destroy {
    void operator()(auto* object) const { destroy(object); }
  };
  struct Slot {
    display::FramePath path;
    std::unique_ptr<DeviceMemory, Destroy> memory;
    std::unique_ptr<Image, Destroy> image;
    uint64_t timesQueued = 0;
    // Guarded by the device's monitor.
    uint64_t timesShown = 0;

    bool isPresentPending() const { return timesShown < timesQueued; }
  };

  void show(Slot& slot, const display::Presentation& presentation);
  void queuePresent(Queue& queue, Slot& slot, const display::Presentation& presentation);

  Device& device_;
  Surface& surface_;
  display::SwapchainShape shape_;
  VkPresentModeKHR presentMode_;
  // The panel's orientation at the last present, if there has been one.
  std::optional<Rotation> lastOrientation_;
  std::vector<Slot> slots_;
  // The images that are not acquired. They are acquired in the order they were presented, so that runs are repeatable.
  std::deque<uint32_t> available_;
};

}  // namespace swivel::icd
