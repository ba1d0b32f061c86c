// Plain encoders for BC1 and ASTC: the ends of each block's bounding box, and the nearest of four steps between them.
#pragma once

#include "bench/scenes/scene.hpp"

namespace swivel::bench {

template <typename T>
std::span<const uint8_t> bytesOf(const std::vector<T>& values) {
  return {reinterpret_cast<const uint8_t*>(values.data()), values.size() * sizeof(T)};
}

// The format is BC1, ASTC 4x4 or ASTC 8x8, and the picture is whole blocks.
std::vector<uint64_t> encodeBlocks(const Picture& picture, VkFormat format);
// With mipmaps, down to a single block.
Image compressedTexture(const Device& device, const Picture& picture, VkFormat format);

}  // namespace swivel::bench
