#include "image/png.hpp"

#include <spng.h>

#include <cassert>
#include <new>
#include <stdexcept>
#include <string>

namespace swivel::image {
namespace {

constexpr size_t kSignatureBytes = 8;
constexpr size_t kMaxChunkBytes = 64 << 20;

int append(spng_ctx*, void* file, void* data, size_t size) noexcept {
  auto& bytes = *static_cast<std::vector<std::byte>*>(file);
  try {
    bytes.insert(bytes.end(), static_cast<std::byte*>(data), static_cast<std::byte*>(data) + size);
  } catch (const std::bad_alloc&) {
    return SPNG_IO_ERROR;
  }
  return SPNG_OK;
}

void checkEncoding(int result) {
  if (result == SPNG_EMEM || result == SPNG_IO_ERROR) throw std::bad_alloc();
  if (result != SPNG_OK) throw std::runtime_error(std::string("cannot encode a PNG: ") + spng_strerror(result));
}

void checkDecoding(int result) {
  if (result == SPNG_IO_EOF || result == SPNG_EIDAT_TOO_SHORT) throw std::runtime_error("the PNG is truncated");
  if (result != SPNG_OK) throw std::runtime_error(std::string("the PNG is damaged: ") + spng_strerror(result));
}

}  // namespace

std::vector<std::byte> encodePng(uint32_t width, uint32_t height, std::span<const uint8_t> pixels, PngStyle style) {
  assert(pixels.size() == size_t{width} * height * (style == PngStyle::FastRgb ? 3 : 4));
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> encoder(spng_ctx_new(SPNG_CTX_ENCODER), spng_ctx_free);
  if (!encoder) throw std::bad_alloc();
  spng_ihdr header{.width = width, .height = height, .bit_depth = 8, .color_type = SPNG_COLOR_TYPE_TRUECOLOR_ALPHA};
  if (style == PngStyle::FastRgb) {
    header.color_type = SPNG_COLOR_TYPE_TRUECOLOR;
    checkEncoding(spng_set_option(encoder.get(), SPNG_IMG_COMPRESSION_LEVEL, 1));
    checkEncoding(spng_set_option(encoder.get(), SPNG_FILTER_CHOICE, SPNG_FILTER_CHOICE_UP));
  }
  std::vector<std::byte> file;
  checkEncoding(spng_set_png_stream(encoder.get(), append, &file));
  checkEncoding(spng_set_ihdr(encoder.get(), &header));
  checkEncoding(spng_encode_image(encoder.get(), pixels.data(), pixels.size(), SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE));
  return file;
}

PngDecoder::PngDecoder(std::span<const std::byte> file) : context_(spng_ctx_new(0), spng_ctx_free) {
  if (!context_) throw std::bad_alloc();
  if (file.size() < kSignatureBytes) checkDecoding(SPNG_IO_EOF);
  checkDecoding(spng_set_png_buffer(context_.get(), file.data(), file.size()));
  checkDecoding(spng_set_chunk_limits(context_.get(), kMaxChunkBytes, 2 * kMaxChunkBytes));
  spng_ihdr ihdr{};
  checkDecoding(spng_get_ihdr(context_.get(), &ihdr));
  header_ = {ihdr.width, ihdr.height, ihdr.bit_depth,
             ihdr.color_type == SPNG_COLOR_TYPE_GRAYSCALE_ALPHA || ihdr.color_type == SPNG_COLOR_TYPE_TRUECOLOR_ALPHA};
}

void PngDecoder::decode(std::span<std::byte> rgba, int channelBits) {
  const int format = channelBits == 16 ? SPNG_FMT_RGBA16 : SPNG_FMT_RGBA8;
  checkDecoding(spng_decode_image(context_.get(), rgba.data(), rgba.size(), format, SPNG_DECODE_TRNS));
  checkDecoding(spng_decode_chunks(context_.get()));
  spng_trns transparency{};
  header_.hasAlpha |= spng_get_trns(context_.get(), &transparency) == SPNG_OK;
}

}  // namespace swivel::image
