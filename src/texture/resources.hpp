// What shaders see of descriptor sets and push constants.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "base/hash.hpp"

namespace swivel::check {
class ShaderMonitor;
}

namespace swivel::texture {

inline constexpr uint32_t kMaxDescriptorSets = 8;
inline constexpr uint32_t kMaxDynamicBuffers = 32;
inline constexpr uint32_t kMaxPushConstantBytes = 256;

struct ImageView;
struct Sampler;

// In set memory, all zeros is a null descriptor: reads give zero and writes are dropped.
struct BufferDescriptor {
  std::byte* data = nullptr;
  uint32_t size = 0;
};

// For samplers, images of every kind, and texel buffers. It holds a copy of each object's key, because a descriptor
// that no shader reaches may outlive its objects, and specialisation must not follow its pointers.
struct ImageDescriptor {
  template <typename Object>
  struct Reference {
    const Object* object = nullptr;
    uint64_t key = 0;

    Reference() = default;
    Reference(const Object* target) : object(target), key(target ? target->key.bits() : 0) {}
  };
  Reference<Sampler> sampler;
  Reference<ImageView> view;
};

// The stride of descriptors of every type. A mutable descriptor that is read as the wrong kind is null: a buffer leaves
// the view and the sampler's key zero, except for its size, which overlaps a word that sampler keys do not use.
inline constexpr uint32_t kDescriptorBytes = 32;
static_assert(sizeof(BufferDescriptor) <= kDescriptorBytes && sizeof(ImageDescriptor) == kDescriptorBytes);
static_assert(offsetof(BufferDescriptor, size) == offsetof(ImageDescriptor, sampler.key));

struct BindingLayout {
  VkDescriptorType type = VK_DESCRIPTOR_TYPE_MAX_ENUM;
  // Array elements, or the bytes of an inline uniform block. 0 for an unused binding number.
  uint32_t count = 0;
  // The byte offset in set memory of the first descriptor, or of an inline block's data.
  uint32_t offset = 0;
  // For dynamic buffers: the first element's index among its set's dynamic offsets.
  uint32_t dynamicIndex = 0;
  // Its descriptors may outlive their objects, so they are dereferenced only if an invocation really uses them.
  VkBool32 partiallyBound = VK_FALSE;
  // Its set is in a descriptor buffer.
  VkBool32 inBuffer = VK_FALSE;
};

struct ResourceLayout {
  struct Binding {
    uint32_t set;
    uint32_t number;
    BindingLayout layout;
  };
  std::vector<Binding> bindings;

  const BindingLayout* find(uint32_t set, uint32_t number) const {
    for (const Binding& binding : bindings) {
      if (binding.set == set && binding.number == number) return &binding.layout;
    }
    return nullptr;
  }
  Digest digest() const { return digestOfBytes(bindings.data(), bindings.size() * sizeof(Binding)); }
};

// Performs an image instruction for a routine that is not specialised on its descriptors.
void runIndirectAccess(uint64_t bindings, uint64_t call, uint64_t form);

inline constexpr std::array<uint32_t, kMaxDynamicBuffers> kNoDynamicOffsets{};

// The resources of one draw or dispatch.
struct Bindings {
  std::array<const std::byte*, kMaxDescriptorSets> sets{};
  // 0 for a set that is not bound. A descriptor beyond this size counts as null.
  std::array<uint32_t, kMaxDescriptorSets> setBytes{};
  // By set, since a pipeline library does not know the layouts of other sets. Each points to kMaxDynamicBuffers words.
  std::array<const uint32_t*, kMaxDescriptorSets> dynamicOffsets = [] {
    std::array<const uint32_t*, kMaxDescriptorSets> none;
    none.fill(kNoDynamicOffsets.data());
    return none;
  }();
  std::array<std::byte, kMaxPushConstantBytes> pushConstants{};
  // Routines hold no host addresses, so they load this one from here.
  decltype(&runIndirectAccess) accessIndirectly = runIndirectAccess;
  // shader::raytracing::stepQueries(), which shaders with ray queries need.
  void (*stepQueries)(uint64_t, uint64_t, uint64_t) = nullptr;
  // The device's shader clock, which routines advance atomically. If it is null, the clock reads as zero.
  uint64_t* clock = nullptr;
  // While the device has a partially resident buffer: a bit for each 64 KiB of addresses, set where that is unbound.
  // Routines that write memory are specialised on whether it is null.
  const uint32_t* holes = nullptr;
  // Under SWIVEL_CHECK, shader::checking::attach() sets these. The salt tells one command from another.
  check::ShaderMonitor* monitor = nullptr;
  void* checkServices = nullptr;
  uint64_t checkSalt = 0;
};

}  // namespace swivel::texture
