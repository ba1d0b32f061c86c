#include "display/pixel_layout.hpp"

#include <bit>

namespace swivel::display {
namespace {

// Each 8-bit value, scaled to the mask's width and shifted to its place.
std::array<uint32_t, 256> channelTable(uint32_t mask) {
  const int shift = mask == 0 ? 0 : std::countr_zero(mask);
  std::array<uint32_t, 256> table{};
  for (uint64_t value = 0; value < table.size(); ++value) {
    table[value] = uint32_t((value * (mask >> shift) + 127) / 255) << shift;
  }
  return table;
}

}  // namespace

bool PixelLayout::matchesPicture() const {
  return pixelBytes == 4 && rowAlignment <= 4 && masks == PixelLayout().masks && !isBigEndian;
}

std::vector<uint8_t> PixelLayout::convert(const ComposedFrame& picture) const {
  const auto [width, height] = picture.extent;
  const std::array red = channelTable(masks[0]);
  const std::array green = channelTable(masks[1]);
  const std::array blue = channelTable(masks[2]);
  const uint32_t alpha = uint32_t((uint64_t{1} << depth) - 1) & ~(masks[0] | masks[1] | masks[2]);
  std::vector<uint8_t> bytes(rowBytes(width) * height);
  const uint32_t* in = picture.pixels.data();
  for (int32_t y = 0; y < height; ++y) {
    uint8_t* out = &bytes[rowBytes(width) * y];
    for (int32_t x = 0; x < width; ++x, ++in) {
      const uint32_t pixel = alpha | red[*in >> 16 & 0xFF] | green[*in >> 8 & 0xFF] | blue[*in & 0xFF];
      for (uint32_t byte = 0; byte < pixelBytes; ++byte) {
        *out++ = uint8_t(pixel >> 8 * (isBigEndian ? pixelBytes - 1 - byte : byte));
      }
    }
  }
  return bytes;
}

}  // namespace swivel::display
