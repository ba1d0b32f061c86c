// Buffers, descriptors and their layouts under a profile.
#include <algorithm>
#include <mutex>

#include "icd/objects/buffer.hpp"
#include "icd/objects/descriptor_layout.hpp"
#include "icd/profile/demands.hpp"
#include "image/format.hpp"
// After the rest, since it brings in Xlib's macros.
#include "generated/entry_points.hpp"

namespace swivel::icd::profile {
namespace {

constexpr uint32_t kStructures = 2U << VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;

constexpr uint32_t bitOf(VkDescriptorType type) {
  if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) return kStructures;
  return type <= VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? 1U << type : 0;
}

// Sets of descriptor types.
constexpr uint32_t kCombined = bitOf(VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
constexpr uint32_t kSamplers = kCombined | bitOf(VK_DESCRIPTOR_TYPE_SAMPLER);
constexpr uint32_t kSampled =
    kCombined | bitOf(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) | bitOf(VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER);
constexpr uint32_t kStorageImages =
    bitOf(VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) | bitOf(VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER);
constexpr uint32_t kDynamicUniform = bitOf(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC);
constexpr uint32_t kDynamicStorage = bitOf(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC);
constexpr uint32_t kUniform = kDynamicUniform | bitOf(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER);
constexpr uint32_t kStorage = kDynamicStorage | bitOf(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER);
constexpr uint32_t kInputs = bitOf(VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT);

using Bindings = std::vector<VkDescriptorSetLayoutBinding>;

// The driver's layouts do not keep their stages. A new layout replaces an old one that had the same address.
class LayoutBindings {
 public:
  static LayoutBindings& all() {
    static LayoutBindings& only = *new LayoutBindings;
    return only;
  }
  void keep(VkDescriptorSetLayout layout, Bindings bindings) {
    const std::lock_guard lock(mutex_);
    bindings_[layout] = std::move(bindings);
  }
  Bindings of(std::span<const VkDescriptorSetLayout> layouts) {
    const std::lock_guard lock(mutex_);
    Bindings joined;
    for (VkDescriptorSetLayout layout : layouts)
      joined.insert(joined.end(), bindings_[layout].begin(), bindings_[layout].end());
    return joined;
  }

 private:
  std::mutex mutex_;
  std::map<VkDescriptorSetLayout, Bindings> bindings_;
};

uint64_t countOf(const Bindings& bindings, uint32_t types, VkShaderStageFlags stages = VK_SHADER_STAGE_ALL) {
  uint64_t count = 0;
  for (const VkDescriptorSetLayoutBinding& binding : bindings) {
    if ((bitOf(binding.descriptorType) & types) && (binding.stageFlags & stages)) count += binding.descriptorCount;
  }
  return count;
}

uint64_t mostInAStage(const Bindings& bindings, uint32_t types) {
  uint64_t most = 0;
  for (VkShaderStageFlags stage = 1; stage <= VK_SHADER_STAGE_CALLABLE_BIT_KHR; stage <<= 1) {
    most = std::max(most, countOf(bindings, types, stage));
  }
  return most;
}

void checkDescriptorCounts(const Demands& demands, const Bindings& all) {
  demands.atMost(mostInAStage(all, kSamplers), SWIVEL_LIMIT(maxPerStageDescriptorSamplers));
  demands.atMost(mostInAStage(all, kSampled), SWIVEL_LIMIT(maxPerStageDescriptorSampledImages));
  demands.atMost(mostInAStage(all, kStorageImages), SWIVEL_LIMIT(maxPerStageDescriptorStorageImages));
  demands.atMost(mostInAStage(all, kUniform), SWIVEL_LIMIT(maxPerStageDescriptorUniformBuffers));
  demands.atMost(mostInAStage(all, kStorage), SWIVEL_LIMIT(maxPerStageDescriptorStorageBuffers));
  demands.atMost(mostInAStage(all, kInputs), SWIVEL_LIMIT(maxPerStageDescriptorInputAttachments));
  demands.atMost(countOf(all, kSamplers), SWIVEL_LIMIT(maxDescriptorSetSamplers));
  demands.atMost(countOf(all, kSampled), SWIVEL_LIMIT(maxDescriptorSetSampledImages));
  demands.atMost(countOf(all, kStorageImages), SWIVEL_LIMIT(maxDescriptorSetStorageImages));
  demands.atMost(countOf(all, kUniform), SWIVEL_LIMIT(maxDescriptorSetUniformBuffers));
  demands.atMost(countOf(all, kStorage), SWIVEL_LIMIT(maxDescriptorSetStorageBuffers));
  demands.atMost(countOf(all, kInputs), SWIVEL_LIMIT(maxDescriptorSetInputAttachments));
  demands.atMostStated(mostInAStage(all, kStructures), "maxPerStageDescriptorAccelerationStructures");
  demands.atMostStated(countOf(all, kStructures), "maxDescriptorSetAccelerationStructures");
  // With it, these two give way to limits on the total.
  if (active->hasFeature("maintenance7")) return;
  demands.atMost(countOf(all, kDynamicUniform), SWIVEL_LIMIT(maxDescriptorSetUniformBuffersDynamic));
  demands.atMost(countOf(all, kDynamicStorage), SWIVEL_LIMIT(maxDescriptorSetStorageBuffersDynamic));
}

void checkOffset(const Demands& demands, VkDescriptorType type, VkDeviceSize offset) {
  if (bitOf(type) & kUniform) demands.aligned(offset, SWIVEL_LIMIT(minUniformBufferOffsetAlignment));
  if (bitOf(type) & kStorage) demands.aligned(offset, SWIVEL_LIMIT(minStorageBufferOffsetAlignment));
}

void checkDynamicOffsets(const PipelineLayout& layout, uint32_t firstSet, std::span<const VkDescriptorSet> sets,
                         std::span<const uint32_t> offsets) {
  auto offset = offsets.begin();
  for (uint32_t set = firstSet; set < firstSet + sets.size() && offset != offsets.end(); ++set) {
    if (!sets[set - firstSet]) continue;
    for (const SetLayout::Binding& binding : layout.set(set).bindings()) {
      if (!isDynamic(binding.layout.type)) continue;
      for (uint32_t element = 0; element < binding.layout.count && offset != offsets.end(); ++element) {
        checkOffset(Demands("vkCmdBindDescriptorSets"), binding.layout.type, *offset++);
      }
    }
  }
}

VkDeviceSize rangeOf(VkBuffer buffer, VkDeviceSize offset, VkDeviceSize range) {
  const VkDeviceSize size = objectOf(buffer)->size();
  return range == VK_WHOLE_SIZE ? size - std::min(offset, size) : range;
}

// A buffer's alignment must be a multiple of its descriptors', and some allocators rely on that.
void raiseAlignment(VkMemoryRequirements& requirements) {
  const VkPhysicalDeviceLimits& limits = active->limits;
  requirements.alignment = std::max({requirements.alignment, limits.minUniformBufferOffsetAlignment,
                                     limits.minStorageBufferOffsetAlignment, limits.minTexelBufferOffsetAlignment});
}

}  // namespace

void checkBufferDescriptor(VkDescriptorType type, const VkDescriptorBufferInfo& info, const UsageReporter& reporter) {
  if (!info.buffer) return;
  reporter.skipIfInvalid([&] {
    const Demands demands(reporter.command());
    checkOffset(demands, type, info.offset);
    const VkDeviceSize range = rangeOf(info.buffer, info.offset, info.range);
    if (bitOf(type) & kUniform) demands.atMost(range, SWIVEL_LIMIT(maxUniformBufferRange));
    if (bitOf(type) & kStorage) demands.atMost(range, SWIVEL_LIMIT(maxStorageBufferRange));
  });
}

VkResult CreateDescriptorSetLayout(Device& device, const VkDescriptorSetLayoutCreateInfo& info,
                                   const VkAllocationCallbacks* allocator, VkDescriptorSetLayout& layout) {
  const VkResult result = icd::CreateDescriptorSetLayout(device, info, allocator, layout);
  // These have limits of their own.
  const bool isCounted = !(info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT);
  LayoutBindings::all().keep(layout,
                             isCounted ? Bindings(info.pBindings, info.pBindings + info.bindingCount) : Bindings());
  return result;
}

VkResult CreatePipelineLayout(Device& device, const VkPipelineLayoutCreateInfo& info,
                              const VkAllocationCallbacks* allocator, VkPipelineLayout& layout) {
  const Demands demands("vkCreatePipelineLayout");
  demands.atMost(info.setLayoutCount, SWIVEL_LIMIT(maxBoundDescriptorSets));
  for (const VkPushConstantRange& range : std::span(info.pPushConstantRanges, info.pushConstantRangeCount)) {
    demands.atMost(uint64_t{range.offset} + range.size, SWIVEL_LIMIT(maxPushConstantsSize));
  }
  checkDescriptorCounts(demands, LayoutBindings::all().of({info.pSetLayouts, info.setLayoutCount}));
  return icd::CreatePipelineLayout(device, info, allocator, layout);
}

void CmdBindDescriptorSets(CommandBuffer& commands, VkPipelineBindPoint bindPoint, PipelineLayout& layout,
                           uint32_t firstSet, std::span<const VkDescriptorSet> sets,
                           std::span<const uint32_t> offsets) {
  icd::CmdBindDescriptorSets(commands, bindPoint, layout, firstSet, sets, offsets);
  checkDynamicOffsets(layout, firstSet, sets, offsets);
}

VkResult CreateBufferView(Device& device, const VkBufferViewCreateInfo& info, const VkAllocationCallbacks* allocator,
                          VkBufferView& view) {
  const Demands demands("vkCreateBufferView");
  demands.format(info.format, active->featuresOf(info.format).buffer,
                 VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT | VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT,
                 "in a texel buffer");
  if (active->apiVersion < VK_API_VERSION_1_3 && !active->hasFeature("texelBufferAlignment")) {
    demands.aligned(info.offset, SWIVEL_LIMIT(minTexelBufferOffsetAlignment));
  }
  const VkDeviceSize texels =
      rangeOf(info.buffer, info.offset, info.range) / std::max<uint32_t>(image::formatInfo(info.format).blockBytes, 1);
  demands.atMost(texels, SWIVEL_LIMIT(maxTexelBufferElements));
  return icd::CreateBufferView(device, info, allocator, view);
}

void GetBufferMemoryRequirements(Device& device, Buffer& buffer, VkMemoryRequirements& requirements) {
  icd::GetBufferMemoryRequirements(device, buffer, requirements);
  raiseAlignment(requirements);
}

void GetBufferMemoryRequirements2(Device& device, const VkBufferMemoryRequirementsInfo2& info,
                                  VkMemoryRequirements2& requirements) {
  icd::GetBufferMemoryRequirements2(device, info, requirements);
  raiseAlignment(requirements.memoryRequirements);
}

void GetDeviceBufferMemoryRequirements(Device& device, const VkDeviceBufferMemoryRequirements& info,
                                       VkMemoryRequirements2& requirements) {
  icd::GetDeviceBufferMemoryRequirements(device, info, requirements);
  raiseAlignment(requirements.memoryRequirements);
}

}  // namespace swivel::icd::profile
