#include "image/decode.hpp"

#include <algorithm>

#include "base/parallel.hpp"
#include "image/astc.hpp"
#include "image/block_decoders.hpp"

namespace swivel::image {
namespace {

constexpr int32_t kBlocksPerTask = 2048;
constexpr int32_t kAstcBlocksPerTask = 128;

template <typename DecodeBlock>
void decodeRow(const Surface& from, const Surface& to, NativeRect blocks, uint32_t y, DecodeBlock decodeBlock) {
  const uint32_t top = y * kBlockSide;
  const uint32_t rows = std::min<uint32_t>(kBlockSide, to.height - top);
  for (auto x = uint32_t(blocks.left); x < uint32_t(blocks.right); ++x) {
    const auto texels = decodeBlock(from.at(x, y));
    const auto copyRows = [&](size_t columns) {
      for (size_t row = 0; row < rows; ++row) {
        std::memcpy(to.at(x * kBlockSide, uint32_t(top + row)), &texels[row * kBlockSide], columns * sizeof texels[0]);
      }
    };
    // The constant size lets whole blocks compile to plain stores.
    const uint32_t columnsLeft = to.width - x * kBlockSide;
    columnsLeft >= kBlockSide ? copyRows(kBlockSide) : copyRows(columnsLeft);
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

void decodeBlocks(const Surface& from, const Surface& to, NativeRect blocks) {
  if (blocks.empty()) return;
  const FormatInfo& format = formatInfo(from.format);
  const bool isAstc = format.compression == Compression::Astc;
  if (isAstc) prepareAstc(format);
  const size_t rows = size_t(blocks.height()) * from.slices;
  const auto rowsPerTask = size_t(divideRoundingUp(isAstc ? kAstcBlocksPerTask : kBlocksPerTask, blocks.width()));
  parallelFor(divideRoundingUp(rows, rowsPerTask), [&](size_t task, int) {
    for (size_t row = task * rowsPerTask; row < std::min((task + 1) * rowsPerTask, rows); ++row) {
      const auto z = uint32_t(row / blocks.height());
      const auto y = uint32_t(blocks.top + row % blocks.height());
      if (isAstc) {
        decodeAstcRow(from.sliced(z, 1), to.sliced(z, 1), blocks, y);
      } else {
        withDecoder(format, [&](auto decoder) { decodeRow(from.sliced(z, 1), to.sliced(z, 1), blocks, y, decoder); });
      }
    }
  });
}

}  // namespace swivel::image
