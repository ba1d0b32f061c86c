#include "icd/objects/descriptor_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/errors.hpp"
#include "base/settings.hpp"
#include "icd/chain.hpp"
#include "icd/inspect/check/descriptor_budget.hpp"
#include "icd/objects/acceleration_structure.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/pool.hpp"
#include "icd/objects/views.hpp"
#include "icd/profile/active.hpp"

namespace swivel::icd {
namespace {

using texture::ImageDescriptor;

static_assert(sizeof(StoredBuffer) <= texture::kDescriptorBytes &&
              offsetof(StoredBuffer, size) == offsetof(texture::BufferDescriptor, size));

// Which structure an application describes a descriptor with.
enum class Source { Image, TexelBuffer, Buffer, Structure, Bytes };

Source sourceOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return Source::TexelBuffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return Source::Buffer;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: return Source::Structure;
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK: return Source::Bytes;
    default: return Source::Image;
  }
}

template <typename Handle>
auto* shaderFormOf(Handle handle) {
  return handle ? &objectOf(handle)->forShaders() : nullptr;
}

template <typename Handle>
ResourceId idOf(Handle handle) {
  return handle ? objectOf(handle)->id() : 0;
}

std::byte* originOf(const SetMemory& set, const std::byte* descriptor) {
  return set.bytes.data() + originOffsetOf(set.bytes.size(), descriptor - set.bytes.data());
}

StoredBuffer storedBufferOf(VkDescriptorType type, const VkDescriptorBufferInfo& info) {
  if (!info.buffer) return {};
  const std::span<std::byte> rest = objectOf(info.buffer)->clamped(info.offset);
  return {rest.data(), uint32_t(std::min<uint64_t>({rest.size(), info.range, kMaxBufferRange})),
          isDynamic(type) ? uint32_t(std::min<uint64_t>(rest.size(), UINT32_MAX)) : 0};
}

// Those of the elements that exist.
std::span<std::byte> elementsOf(const SetMemory& set, const SetLayout::Binding& binding, uint32_t first, uint32_t count,
                                const char* vuid, const UsageReporter& reporter) {
  const size_t size = elementBytes(binding.layout.type);
  const size_t start = binding.layout.offset + first * size;
  const size_t end = std::min<size_t>(binding.updateEnd, set.bytes.size());
  if (start + count * size <= end) return set.bytes.subspan(start, count * size);
  reporter.report(vuid, fmt::format("{} elements from number {} reach beyond binding {}, which has room for {}, so the "
                                    "excess is skipped; make its descriptorCount larger",
                                    count, first, binding.number, (end - binding.layout.offset) / size));
  return start < end ? set.bytes.subspan(start, end - start) : std::span<std::byte>();
}

bool canCopy(VkDescriptorType from, VkDescriptorType to) {
  if (from == VK_DESCRIPTOR_TYPE_MUTABLE_EXT) return to == from || fitsMutableDescriptor(to);
  return to == VK_DESCRIPTOR_TYPE_MUTABLE_EXT ? fitsMutableDescriptor(from) : sourceOf(from) == sourceOf(to);
}

void copyDescriptors(const VkCopyDescriptorSet& copy, const UsageReporter& reporter) {
  if (copy.descriptorCount == 0) return;
  const SetMemory source = objectOf(copy.srcSet)->memory();
  const SetMemory target = objectOf(copy.dstSet)->memory();
  const SetLayout::Binding& sourceBinding = source.layout.binding(copy.srcBinding);
  const SetLayout::Binding& binding = target.layout.binding(copy.dstBinding);
  if (!canCopy(sourceBinding.layout.type, binding.layout.type)) {
    throw InvalidUsage("VUID-VkCopyDescriptorSet-dstBinding-02632",
                       fmt::format("srcBinding has type {}, but dstBinding has type {}; make them the same",
                                   int(sourceBinding.layout.type), int(binding.layout.type)));
  }
  const auto from = elementsOf(source, sourceBinding, copy.srcArrayElement, copy.descriptorCount,
                               "VUID-VkCopyDescriptorSet-srcArrayElement-00346", reporter);
  const auto to = elementsOf(target, binding, copy.dstArrayElement, copy.descriptorCount,
                             "VUID-VkCopyDescriptorSet-dstArrayElement-00348", reporter);
  const size_t bytes = std::min(from.size(), to.size());
  if (bytes == 0) return;
  if (sourceOf(binding.layout.type) != Source::Bytes) {
    std::memmove(originOf(target, to.data()), originOf(source, from.data()), originOffsetOf(0, bytes));
  }
  if (binding.immutableSamplers.empty()) {
    std::memmove(to.data(), from.data(), bytes);
    return;
  }
  for (size_t offset = 0; offset < bytes; offset += sizeof(ImageDescriptor)) {
    reinterpret_cast<ImageDescriptor&>(to[offset]).view = readAs<ImageDescriptor>(&from[offset]).view;
  }
}

void writeDescriptors(const SetMemory& set, const VkDescriptorUpdateTemplateEntry& entry, const void* data,
                      const UsageReporter& reporter) {
  if (entry.descriptorCount == 0) return;
  const SetLayout::Binding& binding = set.layout.binding(entry.dstBinding);
  const bool isMutable = binding.layout.type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT;
  const VkDescriptorType type = isMutable ? entry.descriptorType : binding.layout.type;
  const Source source = sourceOf(type);
  if (isMutable ? !fitsMutableDescriptor(type) : source != sourceOf(entry.descriptorType)) {
    throw InvalidUsage("VUID-VkWriteDescriptorSet-descriptorType-00319",
                       fmt::format("descriptorType is {}, but binding {} has type {}; make them the same, or for a "
                                   "mutable binding use a type from its list",
                                   int(entry.descriptorType), binding.number, int(binding.layout.type)));
  }
  const bool keepSampler = !binding.immutableSamplers.empty();
  // Then pImageInfo is ignored, and may dangle.
  if (keepSampler && type == VK_DESCRIPTOR_TYPE_SAMPLER) return;
  if (!data) {
    throw InvalidUsage("Swivel-descriptor-data",
                       fmt::format("the write to binding {} has no data; give the pImageInfo, pBufferInfo, "
                                   "pTexelBufferView or chained structure that its descriptorType needs",
                                   binding.number));
  }
  const std::span<std::byte> to = elementsOf(set, binding, entry.dstArrayElement, entry.descriptorCount,
                                             "VUID-VkWriteDescriptorSet-dstArrayElement-00321", reporter);
  const std::byte* from = static_cast<const std::byte*>(data) + entry.offset;
  if (source == Source::Bytes) {
    std::copy_n(from, to.size(), to.begin());
    return;
  }
  // Nothing of the type that a mutable descriptor had may stay behind.
  if (isMutable) std::fill(to.begin(), to.end(), std::byte{});
  for (size_t offset = 0; offset < to.size(); offset += texture::kDescriptorBytes, from += entry.stride) {
    DescriptorOrigin origin;
    if (source == Source::Buffer) {
      const auto info = readAs<VkDescriptorBufferInfo>(from);
      if (profile::active) profile::checkBufferDescriptor(type, info, reporter);
      reinterpret_cast<StoredBuffer&>(to[offset]) = storedBufferOf(type, info);
      origin = {idOf(info.buffer)};
    } else if (source == Source::Structure) {
      const AccelerationStructure* structure = objectOf(readAs<VkAccelerationStructureKHR>(from));
      const VkDescriptorBufferInfo info = structure ? structure->range() : VkDescriptorBufferInfo{};
      reinterpret_cast<StoredBuffer&>(to[offset]) = storedBufferOf(type, info);
      origin = {idOf(info.buffer)};
    } else if (source == Source::TexelBuffer) {
      const auto view = readAs<VkBufferView>(from);
      reinterpret_cast<ImageDescriptor&>(to[offset]).view = shaderFormOf(view);
      origin = {idOf(view)};
    } else {
      const auto info = readAs<VkDescriptorImageInfo>(from);
      writeImage(reinterpret_cast<ImageDescriptor&>(to[offset]), type, keepSampler, info);
      if (type != VK_DESCRIPTOR_TYPE_SAMPLER) origin = {idOf(info.imageView), info.imageLayout};
    }
    std::memcpy(originOf(set, &to[offset]), &origin, sizeof origin);
  }
}

}  // namespace

void writeImage(ImageDescriptor& descriptor, VkDescriptorType type, bool keepSampler,
                const VkDescriptorImageInfo& info) {
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE && info.imageView) {
    descriptor.view = &objectOf(info.imageView)->forStorage();
  } else if (type != VK_DESCRIPTOR_TYPE_SAMPLER) {
    descriptor.view = shaderFormOf(info.imageView);
  }
  const bool hasSampler = type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (hasSampler && !keepSampler) descriptor.sampler = shaderFormOf(info.sampler);
}

void SetMemory::write(const VkDescriptorUpdateTemplateEntry& entry, const void* data,
                      const UsageReporter& reporter) const {
  reporter.skipIfInvalid([&] { writeDescriptors(*this, entry, data, reporter); });
}

void SetMemory::write(const VkWriteDescriptorSet& write, const UsageReporter& reporter) const {
  const auto writeFrom = [&](const void* data, size_t stride) {
    this->write({write.dstBinding, write.dstArrayElement, write.descriptorCount, write.descriptorType, 0, stride}, data,
                reporter);
  };
  switch (sourceOf(write.descriptorType)) {
    case Source::Image: return writeFrom(write.pImageInfo, sizeof(VkDescriptorImageInfo));
    case Source::TexelBuffer: return writeFrom(write.pTexelBufferView, sizeof(VkBufferView));
    case Source::Buffer: return writeFrom(write.pBufferInfo, sizeof(VkDescriptorBufferInfo));
    case Source::Structure: {
      const auto* list = findChained<VkWriteDescriptorSetAccelerationStructureKHR>(write);
      return writeFrom(list ? list->pAccelerationStructures : nullptr, sizeof(VkAccelerationStructureKHR));
    }
    case Source::Bytes: {
      const auto* block = findChained<VkWriteDescriptorSetInlineUniformBlock>(write);
      return writeFrom(block ? block->pData : nullptr, 1);
    }
  }
}

DescriptorSet::DescriptorSet(std::shared_ptr<const SetLayout> layout, uint32_t variableCount)
    : layout_(std::move(layout)), size_(layout_->bytes(variableCount)), bytes_(bytesWithOrigins(size_)) {
  layout_->initialize(memory().bytes);
}

uint32_t variableCountOf(const VkDescriptorSetAllocateInfo& info, size_t index) {
  const auto* counts = findChained<VkDescriptorSetVariableDescriptorCountAllocateInfo>(info);
  return counts && index < counts->descriptorSetCount ? counts->pDescriptorCounts[index] : 0;
}

// Sets have their own memory, so a pool cannot fragment. Without the checks, only its number of sets is limited.
class DescriptorPool : public Pool<DescriptorSet> {
 public:
  explicit DescriptorPool(const VkDescriptorPoolCreateInfo& info) : maxSets(info.maxSets) {
    if (settings().check) budget.emplace(info);
  }
  const uint32_t maxSets;
  std::optional<DescriptorBudget> budget;
};

SWIVEL_CREATE_AND_DESTROY(DescriptorPool)

VkResult ResetDescriptorPool(Device&, DescriptorPool& pool, VkDescriptorPoolResetFlags) {
  pool.freeAll();
  if (pool.budget) pool.budget->reset();
  return VK_SUCCESS;
}

VkResult AllocateDescriptorSets(Device&, const VkDescriptorSetAllocateInfo& info, VkDescriptorSet* sets) {
  DescriptorPool& pool = *objectOf(info.descriptorPool);
  pool.allocate(std::span(sets, info.descriptorSetCount), [&](size_t index) {
    if (pool.members().size() >= pool.maxSets) throw Failure{VK_ERROR_OUT_OF_POOL_MEMORY};
    if (pool.budget && index + 1 == info.descriptorSetCount) pool.budget->checkRoom(info);
    return construct<DescriptorSet>(pool.allocator, objectOf(info.pSetLayouts[index])->layout,
                                    variableCountOf(info, index));
  });
  if (pool.budget) pool.budget->take(info, sets);
  return VK_SUCCESS;
}

VkResult FreeDescriptorSets(Device&, DescriptorPool& pool, std::span<const VkDescriptorSet> sets) {
  pool.free(sets);
  if (pool.budget) pool.budget->giveBack(sets);
  return VK_SUCCESS;
}

void UpdateDescriptorSets(Device& device, std::span<const VkWriteDescriptorSet> writes,
                          std::span<const VkCopyDescriptorSet> copies) {
  const UsageReporter reporter(device, "vkUpdateDescriptorSets");
  for (const VkWriteDescriptorSet& write : writes) objectOf(write.dstSet)->memory().write(write, reporter);
  for (const VkCopyDescriptorSet& copy : copies) reporter.skipIfInvalid([&] { copyDescriptors(copy, reporter); });
}

SWIVEL_CREATE_AND_DESTROY(DescriptorUpdateTemplate)

void UpdateDescriptorSetWithTemplate(Device& device, DescriptorSet& set, DescriptorUpdateTemplate& update,
                                     const void* data) {
  update.apply(set.memory(), data, {device, "vkUpdateDescriptorSetWithTemplate"});
}

}  // namespace swivel::icd
