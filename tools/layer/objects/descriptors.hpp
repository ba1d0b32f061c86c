// The descriptors that shaders can write through.
#pragma once

#include <variant>

#include "tools/layer/objects/resources.hpp"
#include "tools/layer/recording/arena.hpp"

namespace swivel::layer {

// Which array of a VkWriteDescriptorSet a type uses.
enum class InfoKind : uint8_t { Image, Buffer, TexelBuffer, Chained };
InfoKind infoKindOf(VkDescriptorType type);

struct SetLayout {
  struct Binding {
    VkDescriptorType type;
    uint32_t count;
    // Of its first element, among the set's dynamic offsets. Empty unless it has those.
    std::optional<uint32_t> dynamicIndex;
    // In a descriptor buffer: where it starts in the set, and the bytes from one element to the next.
    VkDeviceSize offset = 0;
    size_t stride = 0;
  };

  std::map<uint32_t, Binding> bindings;
  uint32_t dynamicCount = 0;
};

// The handle lasts as long as this, so that commands can be replayed after the application has destroyed it.
struct PipelineLayout {
  ~PipelineLayout() { destroy(device, handle, nullptr); }

  VkDevice device;
  PFN_vkDestroyPipelineLayout destroy;
  VkPipelineLayout handle;
  // One that is left to a pipeline library is null.
  std::vector<std::shared_ptr<const SetLayout>> sets;
};

// A storage buffer, a storage texel buffer or a storage image.
using Descriptor = std::variant<BufferView, std::weak_ptr<BufferView>, std::weak_ptr<ImageView>>;
// A binding, and an element of it.
using Element = std::pair<uint32_t, uint32_t>;

struct DescriptorSet {
  void write(const Device& device, const VkWriteDescriptorSet& write);

  std::shared_ptr<const SetLayout> layout;
  VkDescriptorPool pool = VK_NULL_HANDLE;
  // Guarded by the device's mutex, since a set may be updated after it is bound.
  std::map<Element, Descriptor> descriptors;
};

struct DescriptorTemplate {
  // What they point to is in the arena.
  std::vector<VkWriteDescriptorSet> writesOf(const void* data, Arena& arena) const;

  VkPipelineBindPoint bindPoint;
  std::vector<VkDescriptorUpdateTemplateEntry> entries;
};

}  // namespace swivel::layer
