#include "raster/arena.hpp"

#include <sys/mman.h>

#include <new>

#include "base/geometry.hpp"

namespace swivel::raster {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = size_t{2} << 20;

}  // namespace

Arena::Arena(size_t capacity) : capacity_(capacity) {
  constexpr size_t kLeastCapacity = size_t{64} << 20;
  void* memory = nullptr;
  while ((memory = mmap(nullptr, capacity_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1,
                        0)) == MAP_FAILED) {
    capacity_ /= 2;
    if (capacity_ < kLeastCapacity) throw std::bad_alloc();
  }
  memory_ = static_cast<std::byte*>(memory);
  // Small batches stay on small pages, which are quicker to touch for the first time.
  madvise(memory_ + kHugePage, capacity_ - kHugePage, MADV_HUGEPAGE);
}

Arena::~Arena() { munmap(memory_, capacity_); }

void Arena::rewind(size_t offset) { used_ = alignUp(offset, kCacheLine); }

uint32_t Arena::allocate(size_t bytes) {
  bytes = alignUp(bytes, kCacheLine);
  const size_t offset = used_.fetch_add(bytes, std::memory_order_relaxed);
  if (offset + bytes >= capacity_) throw std::bad_alloc();
  return uint32_t(offset);
}

}  // namespace swivel::raster
