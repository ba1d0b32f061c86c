#include "image/decode.hpp"

#include <algorithm>
#include <array>
#include <cstring>

#include "base/geometry.hpp"
#include "base/parallel.hpp"
#include "image/astc.hpp"
#include "image/block_decoders.hpp"

namespace swivel::image {
namespace {

// A multiple of every block's height.
constexpr uint32_t kRowsPerTask = 120;
constexpr VkExtent2D kSquareBlock{kBlockSide, kBlockSide};

// Copies the part of a block's texels that `to` has room for. The block's corner is at (x, y) in `to`.
[[gnu::always_inline]] inline void copyBlock(const void* texels, VkExtent2D block, size_t texelBytes, int32_t x,
                                             int32_t y, const Surface& to) {
  const auto copy = [&](uint32_t left, uint32_t top, uint32_t right, uint32_t bottom) {
    const size_t pitch = to.rowPitch;
    std::byte* target = to.at(x + left, y + top);
    for (size_t row = top; row < bottom; ++row, target += pitch) {
      std::memcpy(target, static_cast<const std::byte*>(texels) + (row * block.width + left) * texelBytes,
                  (right - left) * texelBytes);
    }
  };
  // Constant sizes let whole blocks compile to plain stores.
  if (x >= 0 && y >= 0 && x + block.width <= to.width && y + block.height <= to.height)
    return copy(0, 0, block.width, block.height);
  copy(std::max(-x, 0), std::max(-y, 0), std::min(block.width, to.width - x), std::min(block.height, to.height - y));
}

// Calls decode(bits, x, y) for each block that reaches into `to`.
template <typename Decode>
void forEachBlock(const Surface& from, VkExtent2D block, uint32_t left, uint32_t top, const Surface& to,
                  Decode decode) {
  for (uint32_t y = top / block.height; y * block.height < top + to.height; ++y) {
    for (uint32_t x = left / block.width; x * block.width < left + to.width; ++x)
      decode(from.at(x, y), int32_t(x * block.width - left), int32_t(y * block.height - top));
  }
}

// Two blocks of one channel each.
auto redGreen(Block<uint16_t> (*decodeChannel)(const std::byte*, bool), bool isSigned) {
  return [=](const std::byte* block) {
    const Block<uint16_t> red = decodeChannel(block, isSigned);
    const Block<uint16_t> green = decodeChannel(block + 8, isSigned);
    Block<std::array<uint16_t, 2>> texels;
    for (int i = 0; i < kBlockTexels; ++i) texels[i] = {red[i], green[i]};
    return texels;
  };
}

template <typename Texels>
auto with(Texels (*decode)(const std::byte*, bool), bool option) {
  return [=](const std::byte* block) { return decode(block, option); };
}

// Calls use(decoder) with the decoder of one block of the format.
template <typename Use>
void withDecoder(const FormatInfo& format, Use use) {
  const bool isSigned = format.numeric == Numeric::Snorm || format.numeric == Numeric::Sfloat;
  switch (format.format) {
    case VK_FORMAT_BC1_RGB_UNORM_BLOCK:
    case VK_FORMAT_BC1_RGB_SRGB_BLOCK: return use(with(decodeBc1, false));
    case VK_FORMAT_BC1_RGBA_UNORM_BLOCK:
    case VK_FORMAT_BC1_RGBA_SRGB_BLOCK: return use(with(decodeBc1, true));
    case VK_FORMAT_BC2_UNORM_BLOCK:
    case VK_FORMAT_BC2_SRGB_BLOCK: return use(decodeBc2);
    case VK_FORMAT_BC3_UNORM_BLOCK:
    case VK_FORMAT_BC3_SRGB_BLOCK: return use(decodeBc3);
    case VK_FORMAT_BC4_UNORM_BLOCK:
    case VK_FORMAT_BC4_SNORM_BLOCK: return use(with(decodeBc4, isSigned));
    case VK_FORMAT_BC5_UNORM_BLOCK:
    case VK_FORMAT_BC5_SNORM_BLOCK: return use(redGreen(decodeBc4, isSigned));
    case VK_FORMAT_BC6H_UFLOAT_BLOCK:
    case VK_FORMAT_BC6H_SFLOAT_BLOCK: return use(with(decodeBc6h, isSigned));
    case VK_FORMAT_BC7_UNORM_BLOCK:
    case VK_FORMAT_BC7_SRGB_BLOCK: return use(decodeBc7);
    case VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK:
    case VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK: return use(with(decodeEtc2, false));
    case VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK:
    case VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK: return use(with(decodeEtc2, true));
    case VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK:
    case VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK: return use(decodeEtc2WithAlpha);
    case VK_FORMAT_EAC_R11_UNORM_BLOCK:
    case VK_FORMAT_EAC_R11_SNORM_BLOCK: return use(with(decodeEac, isSigned));
    case VK_FORMAT_EAC_R11G11_UNORM_BLOCK:
    case VK_FORMAT_EAC_R11G11_SNORM_BLOCK: return use(redGreen(decodeEac, isSigned));
    default: return;
  }
}

}  // namespace

void decodeTexels(const Surface& from, uint32_t left, uint32_t top, const Surface& to) {
  const FormatInfo& format = formatInfo(from.format);
  if (format.compression == Compression::Astc) {
    const VkExtent2D block{format.blockWidth, format.blockHeight};
    return forEachBlock(from, block, left, top, to, [&](const std::byte* bits, int32_t x, int32_t y) {
      std::array<std::byte, kLargestAstcSide * kLargestAstcSide * sizeof(RgbaHalf)> texels;
      decodeAstc(format, bits, texels.data());
      copyBlock(texels.data(), block, to.blockBytes, x, y, to);
    });
  }
  withDecoder(format, [&](auto decoder) {
    forEachBlock(from, kSquareBlock, left, top, to, [&](const std::byte* bits, int32_t x, int32_t y) {
      const auto texels = decoder(bits);
      copyBlock(texels.data(), kSquareBlock, sizeof texels[0], x, y, to);
    });
  });
}

void decodeSurface(const Surface& from, const Surface& to) {
  if (const FormatInfo& format = formatInfo(from.format); format.compression == Compression::Astc) prepareAstc(format);
  const uint32_t bands = divideRoundingUp(to.height, kRowsPerTask);
  parallelFor(size_t{bands} * to.slices, [&](size_t task, int) {
    const auto slice = uint32_t(task / bands);
    const uint32_t top = uint32_t(task % bands) * kRowsPerTask;
    Surface band = to;
    band.data = to.at(0, top, slice);
    band.height = std::min(kRowsPerTask, to.height - top);
    decodeTexels(from.sliced(slice, 1), 0, top, band);
  });
}

}  // namespace swivel::image
