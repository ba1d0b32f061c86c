#include "icd/inspect/check/descriptor_budget.hpp"

#include <fmt/core.h>

#include <array>
#include <mutex>

#include "base/status.hpp"
#include "check/finding_json.hpp"
#include "check/finding_sink.hpp"
#include "check/suppressions.hpp"
#include "icd/inspect/inspector.hpp"
#include "icd/objects/descriptor_set.hpp"

namespace swivel::icd {
namespace {

// It is in the status file at once, since an application that does not expect the failure may crash.
struct Shortage {
  check::Finding finding;
  CountedStatus status;
};

struct Shortages {
  std::mutex mutex;
  std::map<const SetLayout*, Shortage> byLayout;
};

// Never destroyed, since it is read at exit.
Shortages& shortages() {
  static Shortages& instance = *new Shortages;
  return instance;
}

std::string nameOf(VkDescriptorType type) {
  constexpr std::array kCore = {"SAMPLER",
                                "COMBINED_IMAGE_SAMPLER",
                                "SAMPLED_IMAGE",
                                "STORAGE_IMAGE",
                                "UNIFORM_TEXEL_BUFFER",
                                "STORAGE_TEXEL_BUFFER",
                                "UNIFORM_BUFFER",
                                "STORAGE_BUFFER",
                                "UNIFORM_BUFFER_DYNAMIC",
                                "STORAGE_BUFFER_DYNAMIC",
                                "INPUT_ATTACHMENT"};
  const char* const other = type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT                  ? "MUTABLE_EXT"
                            : type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR ? "ACCELERATION_STRUCTURE_KHR"
                                                                                    : "INLINE_UNIFORM_BLOCK";
  return fmt::format("VK_DESCRIPTOR_TYPE_{}", size_t(type) < kCore.size() ? kCore[type] : other);
}

const SetLayout* layoutOf(const VkDescriptorSetAllocateInfo& info, size_t index) {
  return objectOf(info.pSetLayouts[index])->layout.get();
}

void noteShortage(const SetLayout* layout, VkDescriptorType type, uint64_t capacity, uint64_t needed) {
  const check::Finding finding{
      .kind = "descriptor-pool-too-small",
      .key = fmt::format("{} {}", nameOf(type), capacity),
      .text = fmt::format("the pool was made for {} descriptors of {}, but its sets need {}, so the allocation fails",
                          capacity, nameOf(type), needed),
      .fix =
          "raise that type's descriptorCount in pPoolSizes to the total for all sets, or allocate from another pool "
          "after VK_ERROR_OUT_OF_POOL_MEMORY",
      .culprit = {"vkAllocateDescriptorSets", hostPosition()},
      .objects = {{"VkDescriptorPool"}}};
  if (check::processSuppressions().cover(finding)) return;
  const std::lock_guard lock(shortages().mutex);
  if (shortages().byLayout.contains(layout)) return;
  shortages().byLayout[layout] = {finding, {kFindingStatus, 1, toJson(finding)}};
}

void withdrawShortage(const SetLayout* layout) {
  const std::lock_guard lock(shortages().mutex);
  if (const auto node = shortages().byLayout.extract(layout)) node.mapped().status.setCount(0);
}

}  // namespace

DescriptorBudget::DescriptorBudget(const VkDescriptorPoolCreateInfo& info) {
  for (const auto& size : std::span(info.pPoolSizes, info.poolSizeCount)) capacity_[size.type] += size.descriptorCount;
}

void DescriptorBudget::addSet(Counts& counts, const VkDescriptorSetAllocateInfo& info, size_t index) {
  const SetLayout& layout = *layoutOf(info, index);
  const uint32_t bytes = layout.bytes(variableCountOf(info, index));
  for (const SetLayout::Binding& binding : layout.bindings()) {
    const texture::BindingLayout& own = binding.layout;
    counts[own.type] += std::min(own.count, (bytes - std::min(bytes, own.offset)) / elementBytes(own.type));
  }
}

void DescriptorBudget::checkRoom(const VkDescriptorSetAllocateInfo& info) const {
  Counts needed = used_;
  for (size_t index = 0; index < info.descriptorSetCount; ++index) addSet(needed, info, index);
  for (const auto& [type, count] : needed) {
    const uint64_t capacity = capacity_.contains(type) ? capacity_.at(type) : 0;
    if (count <= capacity) continue;
    noteShortage(layoutOf(info, 0), type, capacity, count);
    throw Failure{VK_ERROR_OUT_OF_POOL_MEMORY};
  }
}

void DescriptorBudget::take(const VkDescriptorSetAllocateInfo& info, const VkDescriptorSet* sets) {
  for (size_t index = 0; index < info.descriptorSetCount; ++index) {
    addSet(used_, info, index);
    addSet(sets_[sets[index]], info, index);
    withdrawShortage(layoutOf(info, index));
  }
}

void DescriptorBudget::giveBack(std::span<const VkDescriptorSet> sets) {
  for (VkDescriptorSet set : sets) {
    for (const auto& [type, count] : sets_[set]) used_[type] -= count;
    sets_.erase(set);
  }
}

void DescriptorBudget::reset() {
  used_.clear();
  sets_.clear();
}

void reportFullPools() {
  const std::lock_guard lock(shortages().mutex);
  for (const auto& [layout, shortage] : std::exchange(shortages().byLayout, {})) {
    shortage.status.setCount(0);
    check::report(shortage.finding);
  }
}

}  // namespace swivel::icd
