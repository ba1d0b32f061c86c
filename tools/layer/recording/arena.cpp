#include "tools/layer/recording/arena.hpp"

#include <cstring>

#include "tools/layer/objects/descriptors.hpp"

namespace swivel::layer {

void* Arena::bytes(const void* from, size_t size) {
  return from && size != 0 ? std::memcpy(memory_.allocate(size), from, size) : nullptr;
}

const char* Arena::text(const char* from) {
  return from ? static_cast<const char*>(bytes(from, std::strlen(from) + 1)) : nullptr;
}

// The pointers that its type does not use may be wild.
void deepen(Arena& arena, VkWriteDescriptorSet& to) {
  const auto countOf = [&](InfoKind kind) { return infoKindOf(to.descriptorType) == kind ? to.descriptorCount : 0; };
  to.pNext = copyChain(arena, to.pNext);
  to.pImageInfo = arena.copy(to.pImageInfo, countOf(InfoKind::Image));
  to.pBufferInfo = arena.copy(to.pBufferInfo, countOf(InfoKind::Buffer));
  to.pTexelBufferView = arena.copy(to.pTexelBufferView, countOf(InfoKind::TexelBuffer));
}

}  // namespace swivel::layer
