#include "icd/object.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstdlib>

#include "base/geometry.hpp"
#include "base/settings.hpp"

namespace swivel::icd {

Allocator::Allocator(const VkAllocationCallbacks* callbacks, const Allocator& parent) : Allocator(parent) {
  // The checks free an object after the command that destroys it, when no callback may be called.
  if (!callbacks || settings().check) return;
  userData_ = callbacks->pUserData;
  allocate_ = callbacks->pfnAllocation;
  free_ = callbacks->pfnFree;
}

void* Allocator::allocate(size_t size, size_t alignment, VkSystemAllocationScope scope) const {
  assert(std::has_single_bit(alignment));
  alignment = std::max(alignment, alignof(std::max_align_t));
  void* memory = allocate_ ? allocate_(userData_, size, alignment, scope)
                           : std::aligned_alloc(alignment, alignUp(size, alignment));
  if (!memory) throw std::bad_alloc();
  return memory;
}

void Allocator::free(void* memory) const {
  if (free_) {
    free_(userData_, memory);
  } else {
    std::free(memory);
  }
}

}  // namespace swivel::icd
