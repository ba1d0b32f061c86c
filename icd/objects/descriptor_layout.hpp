// Descriptor set layouts and pipeline layouts.
#pragma once

#include <memory>

#include "icd/failure.hpp"
#include "icd/object.hpp"
#include "texture/resources.hpp"

namespace swivel::icd {

inline bool isDynamic(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

inline bool fitsMutableDescriptor(VkDescriptorType type) {
  return (type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT && !isDynamic(type)) ||
         type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
}

// An inline uniform block counts bytes where other bindings count descriptors.
inline uint32_t elementBytes(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : texture::kDescriptorBytes;
}

// Where each binding is in a set's memory. Bindings of one type follow each other without gaps, so an update that runs
// on into the next binding is just a longer update.
class SetLayout {
 public:
  struct Binding {
    uint32_t number;
    texture::BindingLayout layout;
    std::vector<const texture::Sampler*> immutableSamplers;
    // The offset at which it ends, together with the following bindings that an update may run on into.
    uint32_t updateEnd = 0;
  };

  // Without bindings.
  SetLayout() = default;
  SetLayout(const VkDescriptorSetLayoutCreateInfo& info, const UsageReporter& reporter);

  // Sorted by number.
  std::span<const Binding> bindings() const { return bindings_; }
  // Throws InvalidUsage if there is none.
  const Binding& binding(uint32_t number) const;
  // The offset in set memory of each dynamic buffer's descriptor.
  std::span<const uint32_t> dynamicBuffers() const { return dynamicBuffers_; }
  // `variableCount` matters only if the last binding's count is variable.
  uint32_t bytes(uint32_t variableCount = 0) const;
  // Gives set memory its immutable samplers.
  void initialize(std::span<std::byte> memory) const;

 private:
  std::vector<Binding> bindings_;
  std::vector<uint32_t> dynamicBuffers_;
  bool variableCount_ = false;
};

// Sets, templates and pipeline layouts share the SetLayout, since they may outlive this object.
class DescriptorSetLayout : public Object {
 public:
  DescriptorSetLayout(const VkDescriptorSetLayoutCreateInfo& info, const UsageReporter& reporter)
      : layout(std::make_shared<const SetLayout>(info, reporter)) {}
  const std::shared_ptr<const SetLayout> layout;
};

class PipelineLayout : public Object {
 public:
  explicit PipelineLayout(const VkPipelineLayoutCreateInfo& info);

  // Throws InvalidUsage if there is none.
  const SetLayout& set(uint32_t index) const;
  const texture::ResourceLayout& resources() const { return resources_; }

 private:
  std::vector<std::shared_ptr<const SetLayout>> sets_;
  texture::ResourceLayout resources_;
};

}  // namespace swivel::icd
