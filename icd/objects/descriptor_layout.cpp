#include "icd/objects/descriptor_layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "base/geometry.hpp"
#include "icd/chain.hpp"
#include "icd/objects/capabilities.hpp"
#include "icd/objects/device.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

// Room for the most descriptors of each type at once.
constexpr uint64_t kMaxSetBytes = uint64_t{8} * kMaxDescriptors * texture::kDescriptorBytes;

std::span<const VkDescriptorSetLayoutBinding> bindingsOf(const VkDescriptorSetLayoutCreateInfo& info) {
  return {info.pBindings, info.bindingCount};
}

VkDescriptorBindingFlags flagsOf(const VkDescriptorSetLayoutCreateInfo& info,
                                 const VkDescriptorSetLayoutBinding& binding) {
  const auto* flags = findChained<VkDescriptorSetLayoutBindingFlagsCreateInfo>(info);
  const auto index = size_t(&binding - info.pBindings);
  return flags && index < flags->bindingCount ? flags->pBindingFlags[index] : 0;
}

const VkDescriptorSetLayoutBinding* variableBindingOf(const VkDescriptorSetLayoutCreateInfo& info) {
  for (const auto& binding : bindingsOf(info)) {
    if (flagsOf(info, binding) & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT) return &binding;
  }
  return nullptr;
}

bool supportsMutableTypes(const VkDescriptorSetLayoutCreateInfo& info) {
  const auto* lists = findChained<VkMutableDescriptorTypeCreateInfoEXT>(info);
  if (!lists) return true;
  for (const auto& list : std::span(lists->pMutableDescriptorTypeLists, lists->mutableDescriptorTypeListCount)) {
    const std::span types(list.pDescriptorTypes, list.descriptorTypeCount);
    if (!std::all_of(types.begin(), types.end(), fitsMutableDescriptor)) return false;
  }
  return true;
}

uint64_t bytesOf(const VkDescriptorSetLayoutBinding& binding) {
  return uint64_t(binding.descriptorCount) * elementBytes(binding.descriptorType);
}

uint64_t bytesOf(const VkDescriptorSetLayoutCreateInfo& info) {
  uint64_t bytes = 0;
  for (const auto& binding : bindingsOf(info)) bytes += bytesOf(binding);
  return bytes;
}

std::vector<const texture::Sampler*> immutableSamplersOf(const VkDescriptorSetLayoutBinding& binding,
                                                         const UsageReporter& reporter) {
  const bool hasSamplers = binding.descriptorType == VK_DESCRIPTOR_TYPE_SAMPLER ||
                           binding.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
  if (!hasSamplers || !binding.pImmutableSamplers) return {};
  std::vector<const texture::Sampler*> samplers;
  for (VkSampler sampler : std::span(binding.pImmutableSamplers, binding.descriptorCount)) {
    if (!sampler) {
      reporter.report("VUID-VkDescriptorSetLayoutBinding-descriptorType-00282",
                      fmt::format("an immutable sampler of binding {} is null, so the binding takes its samplers from "
                                  "writes; create them before the layout",
                                  binding.binding));
      return {};
    }
    samplers.push_back(&objectOf(sampler)->forShaders());
  }
  return samplers;
}

// "Consecutive Binding Updates": an update passes over empty bindings, and goes on in those of the same kind.
void findUpdateEnds(std::span<SetLayout::Binding> bindings) {
  const SetLayout::Binding* next = nullptr;
  for (auto binding = bindings.rbegin(); binding != bindings.rend(); ++binding) {
    const texture::BindingLayout& layout = binding->layout;
    const uint32_t end = layout.offset + layout.count * elementBytes(layout.type);
    const bool runsOn = next && next->layout.offset == end && next->layout.type == layout.type &&
                        next->immutableSamplers.empty() == binding->immutableSamplers.empty();
    binding->updateEnd = runsOn ? next->updateEnd : end;
    if (layout.count > 0) next = &*binding;
  }
}

}  // namespace

SetLayout::SetLayout(const VkDescriptorSetLayoutCreateInfo& info, const UsageReporter& reporter)
    : variableCount_(variableBindingOf(info)) {
  if (bytesOf(info) > kMaxSetBytes) throw std::bad_alloc();
  // Pushed descriptors and embedded samplers are in no buffer, even beside sets that are.
  constexpr VkDescriptorSetLayoutCreateFlags kBufferless =
      VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT |
      VK_DESCRIPTOR_SET_LAYOUT_CREATE_EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT;
  const bool inBuffer =
      (info.flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT) && !(info.flags & kBufferless);
  for (const auto& binding : bindingsOf(info)) {
    const bool partial = inBuffer || (flagsOf(info, binding) & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT);
    bindings_.push_back({binding.binding,
                         {.type = binding.descriptorType,
                          .count = binding.descriptorCount,
                          .partiallyBound = partial,
                          .inBuffer = inBuffer},
                         immutableSamplersOf(binding, reporter)});
  }
  std::sort(bindings_.begin(), bindings_.end(), [](const auto& a, const auto& b) { return a.number < b.number; });
  uint32_t end = 0;
  for (Binding& binding : bindings_) {
    texture::BindingLayout& layout = binding.layout;
    layout.offset = layout.count > 0 ? alignUp(end, elementBytes(layout.type)) : end;
    layout.dynamicIndex = uint32_t(dynamicBuffers_.size());
    end = layout.offset + layout.count * elementBytes(layout.type);
    for (uint32_t offset = layout.offset; isDynamic(layout.type) && offset < end; offset += texture::kDescriptorBytes) {
      dynamicBuffers_.push_back(offset);
    }
  }
  findUpdateEnds(bindings_);
}

const SetLayout::Binding& SetLayout::binding(uint32_t number) const {
  const auto found = std::lower_bound(bindings_.begin(), bindings_.end(), number,
                                      [](const Binding& binding, uint32_t wanted) { return binding.number < wanted; });
  if (found == bindings_.end() || found->number != number) {
    throw InvalidUsage("VUID-VkWriteDescriptorSet-dstBinding-00315",
                       fmt::format("the set's layout has no binding {}; add it to the layout", number));
  }
  return *found;
}

uint32_t SetLayout::bytes(uint32_t variableCount) const {
  if (bindings_.empty()) return 0;
  const texture::BindingLayout& last = bindings_.back().layout;
  return last.offset + (variableCount_ ? std::min(variableCount, last.count) : last.count) * elementBytes(last.type);
}

void SetLayout::initialize(std::span<std::byte> memory) const {
  for (const Binding& binding : bindings_) {
    size_t offset = binding.layout.offset;
    for (const texture::Sampler* sampler : binding.immutableSamplers) {
      if (offset >= memory.size()) return;
      reinterpret_cast<texture::ImageDescriptor&>(memory[offset]).sampler = sampler;
      offset += texture::kDescriptorBytes;
    }
  }
}

PipelineLayout::PipelineLayout(const VkPipelineLayoutCreateInfo& info) {
  uint32_t dynamicBuffers = 0;
  for (uint32_t index = 0; index < info.setLayoutCount; ++index) {
    const DescriptorSetLayout* given = objectOf(info.pSetLayouts[index]);
    const auto layout = given ? given->layout : std::make_shared<const SetLayout>();
    for (const SetLayout::Binding& binding : layout->bindings()) {
      resources_.bindings.push_back({index, binding.number, binding.layout});
    }
    sets_.push_back(layout);
    dynamicBuffers += uint32_t(layout->dynamicBuffers().size());
  }
  if (sets_.size() > texture::kMaxDescriptorSets || dynamicBuffers > texture::kMaxDynamicBuffers) {
    throw InvalidUsage("VUID-VkPipelineLayoutCreateInfo-setLayoutCount-00286",
                       fmt::format("the layout has {} sets and {} dynamic buffers; use at most {} and {}", sets_.size(),
                                   dynamicBuffers, texture::kMaxDescriptorSets, texture::kMaxDynamicBuffers));
  }
}

const SetLayout& PipelineLayout::set(uint32_t index) const {
  if (index >= sets_.size()) {
    throw InvalidUsage(
        "VUID-vkCmdBindDescriptorSets-firstSet-00360",
        fmt::format("set {} is beyond the pipeline layout's {} sets; add its layout", index, sets_.size()));
  }
  return *sets_[index];
}

VkResult CreateDescriptorSetLayout(Device& device, const VkDescriptorSetLayoutCreateInfo& info,
                                   const VkAllocationCallbacks* allocator, VkDescriptorSetLayout& layout) {
  return create(device, allocator, layout, info, UsageReporter(device, "vkCreateDescriptorSetLayout"));
}

void DestroyDescriptorSetLayout(Device&, DescriptorSetLayout* layout, const VkAllocationCallbacks*) { destroy(layout); }

void GetDescriptorSetLayoutSupport(Device&, const VkDescriptorSetLayoutCreateInfo& info,
                                   VkDescriptorSetLayoutSupport& support) {
  support.supported = bytesOf(info) <= kMaxSetBytes && supportsMutableTypes(info);
  auto* variable = findChained<VkDescriptorSetVariableDescriptorCountLayoutSupport>(support);
  if (!variable) return;
  variable->maxVariableDescriptorCount = 0;
  if (const VkDescriptorSetLayoutBinding* binding = variableBindingOf(info); binding && support.supported) {
    const uint64_t room = (kMaxSetBytes - bytesOf(info) + bytesOf(*binding)) / elementBytes(binding->descriptorType);
    const bool isInline = binding->descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    variable->maxVariableDescriptorCount = uint32_t(isInline ? std::min<uint64_t>(room, kMaxInlineBlockBytes) : room);
  }
}

SWIVEL_CREATE_AND_DESTROY(PipelineLayout)

}  // namespace swivel::icd
