#pragma once

#include <span>

#include "icd/chain.hpp"
#include "icd/failure.hpp"

namespace swivel::icd {

// Tries every bind, even after one has failed, and tells each VkBindMemoryStatus its result. Gives the first failure.
template <typename Info>
VkResult bindEach(Device& device, const char* command, std::span<const Info> infos, const auto& bind) {
  VkResult overall = VK_SUCCESS;
  for (const Info& info : infos) {
    VkResult result = VK_SUCCESS;
    try {
      bind(info);
    } catch (...) {
      result = reportException(&device, command);
    }
    if (const auto* status = findChained<VkBindMemoryStatus>(info)) *status->pResult = result;
    if (overall == VK_SUCCESS) overall = result;
  }
  return overall;
}

}  // namespace swivel::icd
