// Makes a descriptor pool hold exactly what was asked, as a phone's does. Running out is no fault if the application
// then allocates such a set from another pool, so the finding stays provisional until the device is destroyed.
#pragma once

#include <map>
#include <span>
#include <unordered_map>

#include "icd/objects/descriptor_layout.hpp"

namespace swivel::icd {

class DescriptorBudget {
 public:
  explicit DescriptorBudget(const VkDescriptorPoolCreateInfo& info);

  // Fails with VK_ERROR_OUT_OF_POOL_MEMORY unless all of the sets fit.
  void checkRoom(const VkDescriptorSetAllocateInfo& info) const;
  void take(const VkDescriptorSetAllocateInfo& info, const VkDescriptorSet* sets);
  void giveBack(std::span<const VkDescriptorSet> sets);
  void reset();

 private:
  using Counts = std::map<VkDescriptorType, uint64_t>;

  static void addSet(Counts& counts, const VkDescriptorSetAllocateInfo& info, size_t index);

  Counts capacity_;
  Counts used_;
  std::unordered_map<VkDescriptorSet, Counts> sets_;
};

// Makes the provisional findings final.
void reportFullPools();

}  // namespace swivel::icd
