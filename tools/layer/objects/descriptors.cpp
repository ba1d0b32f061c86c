#include "tools/layer/objects/descriptors.hpp"

#include <cstring>

#include "tools/layer/objects/descriptor_buffers.hpp"

namespace swivel::layer {
namespace {

// An update that runs past the end of a binding goes on in the next.
Element normalised(const SetLayout& layout, Element element) {
  for (auto binding = layout.bindings.lower_bound(element.first); binding != layout.bindings.end(); ++binding) {
    if (element.second < binding->second.count) return {binding->first, element.second};
    element.second -= binding->second.count;
  }
  return {UINT32_MAX, 0};
}

std::optional<Descriptor> descriptorOf(const Device& device, const VkWriteDescriptorSet& write, uint32_t index) {
  switch (write.descriptorType) {
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
      return std::weak_ptr(device.imageViews.find(write.pImageInfo[index].imageView));
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
      return std::weak_ptr(device.bufferViews.find(write.pTexelBufferView[index]));
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: {
      const VkDescriptorBufferInfo& info = write.pBufferInfo[index];
      return BufferView::of(device.buffers.find(info.buffer), info.offset, info.range);
    }
    default: return {};
  }
}

void copy(const DescriptorSet& from, DescriptorSet& to, const VkCopyDescriptorSet& copy) {
  for (uint32_t index = 0; index < copy.descriptorCount; ++index) {
    const auto source =
        from.descriptors.find(normalised(*from.layout, {copy.srcBinding, copy.srcArrayElement + index}));
    const Element element = normalised(*to.layout, {copy.dstBinding, copy.dstArrayElement + index});
    if (source == from.descriptors.end()) {
      to.descriptors.erase(element);
    } else {
      to.descriptors[element] = source->second;
    }
  }
}

VKAPI_ATTR VkResult VKAPI_CALL CreateDescriptorSetLayout(VkDevice handle, const VkDescriptorSetLayoutCreateInfo* info,
                                                         const VkAllocationCallbacks* allocator,
                                                         VkDescriptorSetLayout* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateDescriptorSetLayout(handle, info, allocator, made);
  if (result != VK_SUCCESS) return result;
  const auto layout = std::make_shared<SetLayout>();
  for (const auto& each : std::span(info->pBindings, info->bindingCount)) {
    layout->bindings[each.binding] = {each.descriptorType, each.descriptorCount};
  }
  for (auto& [number, binding] : layout->bindings) {
    if (binding.type != VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC &&
        binding.type != VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC)
      continue;
    binding.dynamicIndex = layout->dynamicCount;
    layout->dynamicCount += binding.count;
  }
  placeInDescriptorBuffer(device, *info, *made, *layout);
  device.setLayouts.add(*made, layout);
  return result;
}

SWIVEL_FORGETS(DestroyDescriptorSetLayout, setLayouts);

// It may outlive the application's allocator.
VKAPI_ATTR VkResult VKAPI_CALL CreatePipelineLayout(VkDevice handle, const VkPipelineLayoutCreateInfo* info,
                                                    const VkAllocationCallbacks*, VkPipelineLayout* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreatePipelineLayout(handle, info, nullptr, made);
  if (result != VK_SUCCESS) return result;
  const std::shared_ptr<PipelineLayout> layout(new PipelineLayout{handle, device.vk.DestroyPipelineLayout, *made});
  for (VkDescriptorSetLayout set : std::span(info->pSetLayouts, info->setLayoutCount))
    layout->sets.push_back(device.setLayouts.find(set));
  device.pipelineLayouts.add(*made, layout);
  return result;
}

VKAPI_ATTR void VKAPI_CALL DestroyPipelineLayout(VkDevice handle, VkPipelineLayout layout,
                                                 const VkAllocationCallbacks*) {
  deviceOf(handle).pipelineLayouts.remove(layout);
}

VKAPI_ATTR VkResult VKAPI_CALL AllocateDescriptorSets(VkDevice handle, const VkDescriptorSetAllocateInfo* info,
                                                      VkDescriptorSet* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.AllocateDescriptorSets(handle, info, made);
  for (uint32_t index = 0; result == VK_SUCCESS && index < info->descriptorSetCount; ++index) {
    const DescriptorSet set{device.setLayouts.find(info->pSetLayouts[index]), info->descriptorPool};
    device.descriptorSets.add(made[index], std::make_shared<DescriptorSet>(set));
  }
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL FreeDescriptorSets(VkDevice handle, VkDescriptorPool pool, uint32_t count,
                                                  const VkDescriptorSet* sets) {
  Device& device = deviceOf(handle);
  for (VkDescriptorSet set : std::span(sets, count)) device.descriptorSets.remove(set);
  return device.vk.FreeDescriptorSets(handle, pool, count, sets);
}

Device& withoutSetsOf(VkDevice handle, VkDescriptorPool pool) {
  Device& device = deviceOf(handle);
  device.descriptorSets.removeIf([&](const DescriptorSet& set) { return set.pool == pool; });
  return device;
}

VKAPI_ATTR VkResult VKAPI_CALL ResetDescriptorPool(VkDevice handle, VkDescriptorPool pool,
                                                   VkDescriptorPoolResetFlags flags) {
  return withoutSetsOf(handle, pool).vk.ResetDescriptorPool(handle, pool, flags);
}

VKAPI_ATTR void VKAPI_CALL DestroyDescriptorPool(VkDevice handle, VkDescriptorPool pool,
                                                 const VkAllocationCallbacks* allocator) {
  withoutSetsOf(handle, pool).vk.DestroyDescriptorPool(handle, pool, allocator);
}

VKAPI_ATTR void VKAPI_CALL UpdateDescriptorSets(VkDevice handle, uint32_t writeCount,
                                                const VkWriteDescriptorSet* writes, uint32_t copyCount,
                                                const VkCopyDescriptorSet* copies) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  for (const auto& each : std::span(writes, writeCount)) device.descriptorSets.find(each.dstSet)->write(device, each);
  for (const auto& each : std::span(copies, copyCount)) {
    copy(*device.descriptorSets.find(each.srcSet), *device.descriptorSets.find(each.dstSet), each);
  }
  device.vk.UpdateDescriptorSets(handle, writeCount, writes, copyCount, copies);
}

VKAPI_ATTR VkResult VKAPI_CALL CreateDescriptorUpdateTemplate(VkDevice handle,
                                                              const VkDescriptorUpdateTemplateCreateInfo* info,
                                                              const VkAllocationCallbacks* allocator,
                                                              VkDescriptorUpdateTemplate* made) {
  Device& device = deviceOf(handle);
  const VkResult result = device.vk.CreateDescriptorUpdateTemplate(handle, info, allocator, made);
  if (result != VK_SUCCESS) return result;
  const std::span entries(info->pDescriptorUpdateEntries, info->descriptorUpdateEntryCount);
  const DescriptorTemplate kept{info->pipelineBindPoint, {entries.begin(), entries.end()}};
  device.templates.add(*made, std::make_shared<DescriptorTemplate>(kept));
  return result;
}

SWIVEL_FORGETS(DestroyDescriptorUpdateTemplate, templates);

VKAPI_ATTR void VKAPI_CALL UpdateDescriptorSetWithTemplate(VkDevice handle, VkDescriptorSet set,
                                                           VkDescriptorUpdateTemplate update, const void* data) {
  Device& device = deviceOf(handle);
  const std::lock_guard lock(device.mutex);
  Arena arena;
  for (const auto& each : device.templates.find(update)->writesOf(data, arena))
    device.descriptorSets.find(set)->write(device, each);
  device.vk.UpdateDescriptorSetWithTemplate(handle, set, update, data);
}

template <typename Info>
const Info* gather(const VkDescriptorUpdateTemplateEntry& entry, const void* data, Arena& arena) {
  std::vector<Info> infos(entry.descriptorCount);
  for (size_t index = 0; index < infos.size(); ++index) {
    std::memcpy(&infos[index], static_cast<const std::byte*>(data) + entry.offset + index * entry.stride, sizeof(Info));
  }
  return arena.copy(infos.data(), infos.size());
}

const void* gatherChained(const VkDescriptorUpdateTemplateEntry& entry, const void* data, Arena& arena) {
  if (entry.descriptorType != VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR) {
    arena.refuse("a descriptor of type " + std::to_string(entry.descriptorType));
    return nullptr;
  }
  auto structures = blank<VkWriteDescriptorSetAccelerationStructureKHR>();
  structures.accelerationStructureCount = entry.descriptorCount;
  structures.pAccelerationStructures = gather<VkAccelerationStructureKHR>(entry, data, arena);
  return arena.copy(&structures);
}

}  // namespace

InfoKind infoKindOf(VkDescriptorType type) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return InfoKind::TexelBuffer;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: return InfoKind::Buffer;
    case VK_DESCRIPTOR_TYPE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
    case VK_DESCRIPTOR_TYPE_SAMPLE_WEIGHT_IMAGE_QCOM:
    case VK_DESCRIPTOR_TYPE_BLOCK_MATCH_IMAGE_QCOM: return InfoKind::Image;
    default: return InfoKind::Chained;
  }
}

void DescriptorSet::write(const Device& device, const VkWriteDescriptorSet& write) {
  for (uint32_t index = 0; index < write.descriptorCount; ++index) {
    const Element element = normalised(*layout, {write.dstBinding, write.dstArrayElement + index});
    if (const std::optional<Descriptor> descriptor = descriptorOf(device, write, index)) {
      descriptors[element] = *descriptor;
    } else {
      descriptors.erase(element);
    }
  }
}

std::vector<VkWriteDescriptorSet> DescriptorTemplate::writesOf(const void* data, Arena& arena) const {
  std::vector<VkWriteDescriptorSet> writes;
  for (const VkDescriptorUpdateTemplateEntry& entry : entries) {
    VkWriteDescriptorSet& write = writes.emplace_back(blank<VkWriteDescriptorSet>());
    write.dstBinding = entry.dstBinding;
    write.dstArrayElement = entry.dstArrayElement;
    write.descriptorCount = entry.descriptorCount;
    write.descriptorType = entry.descriptorType;
    switch (infoKindOf(entry.descriptorType)) {
      case InfoKind::Image: write.pImageInfo = gather<VkDescriptorImageInfo>(entry, data, arena); break;
      case InfoKind::Buffer: write.pBufferInfo = gather<VkDescriptorBufferInfo>(entry, data, arena); break;
      case InfoKind::TexelBuffer: write.pTexelBufferView = gather<VkBufferView>(entry, data, arena); break;
      case InfoKind::Chained: write.pNext = gatherChained(entry, data, arena); break;
    }
  }
  return writes;
}

Hooks descriptorHooks() {
  static const Hook kHooks[] = {SWIVEL_HOOK(CreateDescriptorSetLayout),
                                SWIVEL_HOOK(DestroyDescriptorSetLayout),
                                SWIVEL_HOOK(CreatePipelineLayout),
                                SWIVEL_HOOK(DestroyPipelineLayout),
                                SWIVEL_HOOK(AllocateDescriptorSets),
                                SWIVEL_HOOK(FreeDescriptorSets),
                                SWIVEL_HOOK(ResetDescriptorPool),
                                SWIVEL_HOOK(DestroyDescriptorPool),
                                SWIVEL_HOOK(UpdateDescriptorSets),
                                SWIVEL_HOOK(CreateDescriptorUpdateTemplate),
                                SWIVEL_HOOK(DestroyDescriptorUpdateTemplate),
                                SWIVEL_HOOK(UpdateDescriptorSetWithTemplate)};
  return kHooks;
}

}  // namespace swivel::layer
