#include "image/png.hpp"

#include <spng.h>

#include <memory>
#include <new>
#include <stdexcept>
#include <string>

namespace swivel::image {
namespace {

int append(spng_ctx*, void* file, void* data, size_t size) noexcept {
  auto& bytes = *static_cast<std::vector<std::byte>*>(file);
  try {
    bytes.insert(bytes.end(), static_cast<std::byte*>(data), static_cast<std::byte*>(data) + size);
  } catch (const std::bad_alloc&) {
    return SPNG_IO_ERROR;
  }
  return SPNG_OK;
}

void check(int result) {
  if (result == SPNG_EMEM || result == SPNG_IO_ERROR) throw std::bad_alloc();
  if (result != SPNG_OK) throw std::runtime_error(std::string("cannot encode a PNG: ") + spng_strerror(result));
}

}  // namespace

std::vector<std::byte> encodePng(uint32_t width, uint32_t height, std::span<const uint8_t> rgb) {
  const std::unique_ptr<spng_ctx, decltype(&spng_ctx_free)> encoder(spng_ctx_new(SPNG_CTX_ENCODER), spng_ctx_free);
  if (!encoder) throw std::bad_alloc();
  spng_ihdr header{.width = width, .height = height, .bit_depth = 8, .color_type = SPNG_COLOR_TYPE_TRUECOLOR};
  std::vector<std::byte> file;
  check(spng_set_option(encoder.get(), SPNG_IMG_COMPRESSION_LEVEL, 1));
  check(spng_set_option(encoder.get(), SPNG_FILTER_CHOICE, SPNG_FILTER_CHOICE_UP));
  check(spng_set_png_stream(encoder.get(), append, &file));
  check(spng_set_ihdr(encoder.get(), &header));
  check(spng_encode_image(encoder.get(), rgb.data(), rgb.size(), SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE));
  return file;
}

}  // namespace swivel::image
