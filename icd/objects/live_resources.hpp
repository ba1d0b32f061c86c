// The memory objects, buffers, images and views that exist. A descriptor may outlive its resource, and a device address
// names none, so code that follows either without a shader leading the way looks the resource up here.
#pragma once

#include <array>
#include <memory>
#include <mutex>
#include <span>

#include "base/function_ref.hpp"
#include "icd/handles.hpp"

namespace swivel::icd {

// Counts up from 1 in the order of creation. Unlike an address, it does not pass to the next object. 0 is none.
using ResourceId = uint32_t;

struct ImplicitViews;

struct Resource {
  // What it cannot be used without: a view's image or buffer, or the memory of each plane.
  std::array<ResourceId, 3> parents{};
  // Of a buffer or a buffer view.
  std::span<const std::byte> bytes;
  const ImageView* imageView = nullptr;
  // Of a buffer whose device address has been taken.
  const Device* addressedOn = nullptr;
  // Of a buffer.
  const std::byte* endOfMemory = nullptr;
  // Of a partially resident buffer: as in texture::Bindings.
  const uint32_t* holes = nullptr;
  // Of memory that texel buffers in descriptor buffers refer to.
  mutable std::shared_ptr<ImplicitViews> implicitViews;
};

inline bool holdsRange(std::span<const std::byte> bytes, uintptr_t address, size_t size) {
  const size_t offset = address - reinterpret_cast<uintptr_t>(bytes.data());
  return offset <= bytes.size() && size <= bytes.size() - offset;
}

// Lists its owner. Declare it as the last member, so that it is destroyed first.
class Registration {
 public:
  explicit Registration(const Resource& resource = {});
  Registration(const Registration&) = delete;
  Registration& operator=(const Registration&) = delete;
  ~Registration();

  ResourceId id() const { return id_; }
  void update(FunctionRef<void(Resource&)> change);

 private:
  ResourceId id_;
};

// While one of these exists, no thread can destroy a resource.
class LiveResources {
 public:
  LiveResources();

  // Null if it, or one of its parents, has been destroyed.
  const Resource* find(ResourceId id) const;
  // A buffer that has a device address and holds all of the range, or none.
  ResourceId addressableId(const Device& device, uintptr_t address, size_t size) const;
  const Resource* findAddressable(const Device& device, uintptr_t address, size_t size) const {
    return find(addressableId(device, address, size));
  }
  // In the order of creation.
  void forEach(FunctionRef<void(ResourceId, const Resource&)> visit) const;
  // The buffers that a device address may lead to, in the order of creation.
  void forEachAddressable(const Device& device, FunctionRef<void(ResourceId, const Resource&)> visit) const;

 private:
  std::lock_guard<std::mutex> lock_;
};

}  // namespace swivel::icd
