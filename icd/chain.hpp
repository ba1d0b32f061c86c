// pNext chains.
#pragma once

#include <cstring>
#include <type_traits>

#include "generated/structure_types.hpp"

namespace swivel::icd {

inline VkBaseOutStructure* findInChain(const void* chain, VkStructureType type) {
  auto* link = static_cast<VkBaseOutStructure*>(const_cast<void*>(chain));
  while (link && link->sType != type) link = link->pNext;
  return link;
}

// The T that is chained on `parent`, or null. It is writable if the chain is.
template <typename T, typename Parent>
auto* findChained(const Parent& parent) {
  using Found = std::conditional_t<std::is_same_v<decltype(parent.pNext), void*>, T, const T>;
  return reinterpret_cast<Found*>(findInChain(parent.pNext, kStructureType<T>));
}

// For code that serves an original structure, which has no chain, and its 2 form.
template <typename T, typename Parent>
const T* findIfChained(const Parent& parent) {
  if constexpr (requires { parent.pNext; }) return findChained<T>(parent);
  return nullptr;
}

// Sets an output structure's members, and preserves its sType and pNext.
template <typename T>
void assignKeepingChain(T& out, T value) {
  value.sType = out.sType;
  value.pNext = out.pNext;
  out = value;
}

template <typename T>
void fillIfSameType(VkBaseOutStructure& out, T value) {
  if (out.sType != kStructureType<T>) return;
  value.sType = out.sType;
  value.pNext = out.pNext;
  std::memcpy(&out, &value, sizeof value);
}

}  // namespace swivel::icd
