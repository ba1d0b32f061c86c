// What Vulkan leaves to the implementation, for a buffer whose types are not known.
#pragma once

#include "tools/cli/diff/allowance.hpp"
#include "tools/cli/diff/shaders.hpp"

namespace swivel::diff {

struct WordComparison {
  // Of 32 bits each.
  uint64_t wrong = 0;
  size_t first = 0;
  std::vector<reports::Forgiven> forgiven;
};

// The buffers have the same size.
WordComparison compareWords(std::span<const std::byte> a, std::span<const std::byte> b, const ShaderTraits& traits,
                            const Origin& origin);

// Puts each of `added` in the place of that in `kept`, if it is further from that in `a`. They have the same size.
void keepFurthestWords(std::span<const std::byte> a, std::span<std::byte> kept, std::span<const std::byte> added);

// Whether they hold the same words, in any order.
bool isPermutation(std::span<const std::byte> a, std::span<const std::byte> b);

}  // namespace swivel::diff
