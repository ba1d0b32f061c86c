#include "tools/cli/diff/png.hpp"

#include <fmt/core.h>
#include <spng.h>

#include <memory>
#include <stdexcept>

#include "dump/file.hpp"
#include "tools/cli/diff/decoding.hpp"

namespace swivel::diff {
namespace {

constexpr size_t kSignatureBytes = 8;
constexpr size_t kMaxChunkBytes = 64 << 20;

void check(int result) {
  if (result == SPNG_IO_EOF || result == SPNG_EIDAT_TOO_SHORT) throw std::runtime_error("the PNG is truncated");
  if (result != SPNG_OK) throw std::runtime_error(fmt::format("the PNG is damaged: {}", spng_strerror(result)));
}

}  // namespace

bool hasPngSignature(std::span<const std::byte> file) { return dump::textOf(file).starts_with("\x89PNG\r\n\x1a\n"); }

dump::HostImage decodePng(std::span<const std::byte> file) {
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> decoder(spng_ctx_new(0), spng_ctx_free);
  if (!decoder) throw std::bad_alloc();
  if (file.size() < kSignatureBytes) check(SPNG_IO_EOF);
  check(spng_set_png_buffer(decoder.get(), file.data(), file.size()));
  check(spng_set_chunk_limits(decoder.get(), kMaxChunkBytes, 2 * kMaxChunkBytes));
  spng_ihdr header{};
  check(spng_get_ihdr(decoder.get(), &header));
  checkPictureSize("PNG", header.width, header.height, file.size(), header.bit_depth);

  const bool isDeep = header.bit_depth == 16;
  const VkFormat format = isDeep ? VK_FORMAT_R16G16B16A16_UNORM : VK_FORMAT_R8G8B8A8_UNORM;
  dump::HostImage picture = dump::HostImage::blank(format, {int32_t(header.width), int32_t(header.height)});
  check(spng_decode_image(decoder.get(), picture.bytes.data(), picture.bytes.size(),
                          isDeep ? SPNG_FMT_RGBA16 : SPNG_FMT_RGBA8, SPNG_DECODE_TRNS));
  check(spng_decode_chunks(decoder.get()));

  spng_trns transparency{};
  const bool hasAlpha = header.color_type == SPNG_COLOR_TYPE_GRAYSCALE_ALPHA ||
                        header.color_type == SPNG_COLOR_TYPE_TRUECOLOR_ALPHA ||
                        spng_get_trns(decoder.get(), &transparency) == SPNG_OK;
  if (!hasAlpha) dropAlpha(picture, isDeep ? VK_FORMAT_R16G16B16_UNORM : VK_FORMAT_R8G8B8_UNORM);
  return picture;
}

}  // namespace swivel::diff
