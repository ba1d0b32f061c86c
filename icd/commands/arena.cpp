#include "icd/commands/arena.hpp"

#include <algorithm>

namespace swivel::icd {

void* Arena::allocateFromNextBlock(size_t size, size_t alignment) {
  // Blocks double, so that a short command buffer stays small and a long one allocates rarely.
  constexpr size_t kFirstBlock = 2048;
  constexpr size_t kMostDoublings = 9;
  if (blocksInUse_ == blocks_.size()) {
    const size_t bytes = std::max(size + alignment, kFirstBlock << std::min(blocks_.size(), kMostDoublings));
    blocks_.push_back({std::make_unique_for_overwrite<std::byte[]>(bytes), bytes});
  }
  const Block& block = blocks_[blocksInUse_++];
  next_ = block.bytes.get();
  room_ = block.size;
  return allocate(size, alignment);
}

void Arena::reset() {
  blocksInUse_ = 0;
  next_ = nullptr;
  room_ = 0;
}

void Arena::release() {
  reset();
  blocks_.clear();
}

}  // namespace swivel::icd
