// Errors as exceptions, and handles that destroy themselves.
#pragma once

#include <vulkan/vulkan_core.h>

#include <stdexcept>
#include <utility>

namespace swivel::client {

class VulkanError : public std::runtime_error {
 public:
  VulkanError(VkResult result, const char* action);
  VkResult result() const { return result_; }

 private:
  VkResult result_;
};

// Throws unless `result` is a success code. `action` completes "could not ...".
void check(VkResult result, const char* action);

template <typename Handle, typename Parent = VkDevice>
class Owned {
 public:
  using Destroy = void (*)(Parent, Handle, const VkAllocationCallbacks*);

  Owned() = default;
  Owned(Parent parent, Handle handle, Destroy destroy) : parent_(parent), handle_(handle), destroy_(destroy) {}
  Owned(Owned&& other) noexcept { swap(other); }
  Owned& operator=(Owned&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Owned() {
    if (handle_) destroy_(parent_, handle_, nullptr);
  }

  operator Handle() const { return handle_; }
  const Handle* address() const { return &handle_; }

 private:
  void swap(Owned& other) {
    std::swap(parent_, other.parent_);
    std::swap(handle_, other.handle_);
    std::swap(destroy_, other.destroy_);
  }

  Parent parent_ = {};
  Handle handle_ = {};
  Destroy destroy_ = nullptr;
};

// For example: create(device, vkCreateFence, vkDestroyFence, {.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}).
template <typename Handle, typename Info>
Owned<Handle> create(VkDevice device, VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                     typename Owned<Handle>::Destroy destroy, const Info& info) {
  Handle handle = {};
  check(make(device, &info, nullptr, &handle), "create a Vulkan object");
  return {device, handle, destroy};
}

template <typename Container>
uint32_t countOf(const Container& container) {
  return static_cast<uint32_t>(container.size());
}

}  // namespace swivel::client
