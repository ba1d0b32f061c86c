// What the tests of transfer commands share.
#pragma once

#include <random>

#include "tests/support/loader_test.hpp"
#include "tools/lib/client/commands.hpp"
#include "tools/lib/scenes/transfers/commands.hpp"

namespace swivel::test {

using namespace transfers;
using Bytes = std::vector<uint8_t>;

inline constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
inline constexpr VkImageAspectFlags kColor = VK_IMAGE_ASPECT_COLOR_BIT;
inline constexpr VkImageSubresourceLayers kFirstLayer{kColor, 0, 0, 1};

inline Bytes randomBytes(std::mt19937& random, size_t count) {
  Bytes bytes(count);
  for (uint8_t *byte = bytes.data(), *end = byte + count; byte != end; ++byte) *byte = uint8_t(random());
  return bytes;
}

}  // namespace swivel::test
