#include "raster/arena.hpp"

#include <cassert>
#include <new>

#include "base/geometry.hpp"

namespace swivel::raster {
namespace {

constexpr size_t kCacheLine = 64;

}  // namespace

Arena::Arena(size_t capacity) {
  constexpr size_t kLeastCapacity = size_t{64} << 20;
  assert(capacity > os::kHugePageBytes && capacity <= INT32_MAX);
  while (!(memory_ = os::Mapping(capacity, os::Mapping::Commit::Sparse))) {
    capacity /= 2;
    if (capacity < kLeastCapacity) throw std::bad_alloc();
  }
  // Small batches stay on small pages, which are quicker to touch for the first time.
  os::preferHugePages({memory_.data() + os::kHugePageBytes, capacity - os::kHugePageBytes});
}

void Arena::rewind(size_t offset) { used_ = alignUp(offset, kCacheLine); }

uint32_t Arena::allocate(size_t bytes) {
  bytes = alignUp(bytes, kCacheLine);
  const size_t offset = used_.fetch_add(bytes, std::memory_order_relaxed);
  if (offset + bytes >= memory_.size()) throw std::bad_alloc();
  return uint32_t(offset);
}

}  // namespace swivel::raster
