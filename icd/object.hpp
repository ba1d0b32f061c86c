// What all Vulkan objects share, and how they are made and destroyed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "icd/handles.hpp"
#include "icd/inspect/check/object_hooks.hpp"

namespace swivel::icd {

// Host memory for objects, from the application's callbacks if it gave any.
class Allocator {
 public:
  Allocator() = default;
  // These callbacks if there are any, or else the parent's.
  Allocator(const VkAllocationCallbacks* callbacks, const Allocator& parent);

  void* allocate(size_t size, size_t alignment, VkSystemAllocationScope scope) const;
  void free(void* memory) const;

 private:
  void* userData_ = nullptr;
  PFN_vkAllocationFunction allocate_ = nullptr;
  PFN_vkFreeFunction free_ = nullptr;
};

// The first base of every object. No object has virtual functions: the loader owns its first word.
class Object {
 public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  static constexpr VkSystemAllocationScope kScope = VK_SYSTEM_ALLOCATION_SCOPE_OBJECT;
  struct PrivateValue {
    uint64_t slot;
    uint64_t value;
  };

  uintptr_t loaderData = 0x01CDC0DE;
  // Set once the constructor has returned.
  Allocator allocator;
  std::vector<PrivateValue> privateData;
};

template <typename T, typename... Arguments>
T* construct(const Allocator& allocator, Arguments&&... arguments) {
  static_assert(std::is_base_of_v<Object, T> && !std::is_polymorphic_v<T>);
  void* memory = allocator.allocate(sizeof(T), alignof(T), T::kScope);
  T* object = nullptr;
  try {
    object = new (memory) T(std::forward<Arguments>(arguments)...);
    object->allocator = allocator;
    if constexpr (requires { checkCreated(*object); }) checkCreated(*object);
    return object;
  } catch (...) {
    if (object) object->~T();
    allocator.free(memory);
    throw;
  }
}

// The body of a vkCreate* command: constructs the class that `handle` stands for.
template <typename Handle, typename... Arguments>
VkResult create(const Object& parent, const VkAllocationCallbacks* callbacks, Handle& handle,
                Arguments&&... arguments) {
  using T = std::remove_pointer_t<decltype(objectOf(handle))>;
  handle = VK_NULL_HANDLE;
  handle = handleOf(construct<T>(Allocator(callbacks, parent.allocator), std::forward<Arguments>(arguments)...));
  return VK_SUCCESS;
}

// Null is allowed.
template <typename T>
void destroy(T* object) {
  if (!object) return;
  constexpr auto release = [](void* memory) {
    T* const own = static_cast<T*>(memory);
    const Allocator allocator = own->allocator;
    own->~T();
    allocator.free(memory);
  };
  if (!quarantine(object, release)) release(object);
}

// Defines vkCreate<Class> and vkDestroy<Class>, for a device's object that is constructed from its create info alone.
#define SWIVEL_CREATE_AND_DESTROY(Class)                                                                            \
  VkResult Create##Class(Device& device, const Vk##Class##CreateInfo& info, const VkAllocationCallbacks* allocator, \
                         Vk##Class& handle) {                                                                       \
    return create(device, allocator, handle, info);                                                                 \
  }                                                                                                                 \
  void Destroy##Class(Device&, Class* object, const VkAllocationCallbacks*) { destroy(object); }

// The count and array of a command that is called twice: first for the count, then for the elements.
template <typename T, typename Count = uint32_t>
class OutArray {
 public:
  OutArray(Count& count, T* data) : count_(count), data_(data), capacity_(data ? count : 0) { count = 0; }

  // The next element to fill in, or null if it is only counted or does not fit.
  T* next() {
    if (!data_) {
      ++count_;
      return nullptr;
    }
    incomplete_ = count_ == capacity_;
    return incomplete_ ? nullptr : &data_[count_++];
  }
  void add(const T& value) {
    if (T* element = next()) *element = value;
  }
  VkResult addAll(std::span<const T> values) {
    for (const T& value : values) add(value);
    return result();
  }
  bool holds(Count total) const { return !data_ || total <= capacity_; }
  VkResult result() const { return incomplete_ ? VK_INCOMPLETE : VK_SUCCESS; }

 private:
  Count& count_;
  T* data_;
  Count capacity_;
  bool incomplete_ = false;
};

}  // namespace swivel::icd
