#include "image/decode.hpp"

#include "base/errors.hpp"

namespace swivel::image {

void decodeBlocks(const Surface& from, const Surface&, NativeRect) {
  throw InvalidUsage("VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251",
                     std::string(formatInfo(from.format).name) + " has no decoder");
}

}  // namespace swivel::image
