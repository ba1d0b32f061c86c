#include "tools/lib/client/picture.hpp"

#include <fmt/core.h>
#include <spng.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <stdexcept>

namespace swivel::client {
namespace {

// An open file and the codec that reads or writes it.
class PngFile {
 public:
  PngFile(const std::string& path, bool writing)
      : failure_(fmt::format("could not {} {}: ", writing ? "write" : "read", path)),
        file_(std::fopen(path.c_str(), writing ? "wb" : "rb"), std::fclose) {
    if (!file_) fail(std::strerror(errno));
    codec_.reset(spng_ctx_new(writing ? SPNG_CTX_ENCODER : 0));
    check(spng_set_png_file(codec(), file_.get()));
  }

  spng_ctx* codec() const { return codec_.get(); }
  void check(int result) const {
    if (result != SPNG_OK) fail(spng_strerror(result));
  }
  void flush() const {
    if (std::fflush(file_.get()) != 0) fail(std::strerror(errno));
  }

 private:
  [[noreturn]] void fail(const char* reason) const { throw std::runtime_error(failure_ + reason); }

  std::string failure_;
  std::unique_ptr<FILE, int (*)(FILE*)> file_;
  std::unique_ptr<spng_ctx, void (*)(spng_ctx*)> codec_{nullptr, spng_ctx_free};
};

int encode(spng_ctx* codec, const Picture& picture) {
  spng_ihdr header{
      .width = picture.width, .height = picture.height, .bit_depth = 8, .color_type = SPNG_COLOR_TYPE_TRUECOLOR_ALPHA};
  if (const int result = spng_set_ihdr(codec, &header); result != SPNG_OK) return result;
  return spng_encode_image(codec, picture.bytes.data(), picture.bytes.size(), SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE);
}

}  // namespace

Picture turned(const Picture& picture, int degrees) {
  const bool swapsAxes = degrees % 180 != 0;
  Picture result{swapsAxes ? picture.height : picture.width, swapsAxes ? picture.width : picture.height,
                 picture.texelSize};
  for (uint32_t y = 0; y < picture.height; ++y) {
    for (uint32_t x = 0; x < picture.width; ++x) {
      const uint32_t fromRight = picture.width - 1 - x;
      const uint32_t fromBottom = picture.height - 1 - y;
      uint8_t* target = degrees == 90    ? result.texel(fromBottom, x)
                        : degrees == 180 ? result.texel(fromRight, fromBottom)
                        : degrees == 270 ? result.texel(y, fromRight)
                                         : result.texel(x, y);
      std::memcpy(target, picture.texel(x, y), picture.texelSize);
    }
  }
  return result;
}

void paste(Picture& target, const Picture& source, uint32_t x, uint32_t y) {
  for (uint32_t row = 0; row < source.height; ++row) {
    std::memcpy(target.texel(x, y + row), source.texel(0, row), size_t{source.width} * source.texelSize);
  }
}

Difference compare(const Picture& first, const Picture& second, int tolerance) {
  if (first.width != second.width || first.height != second.height || first.texelSize != second.texelSize) {
    throw std::runtime_error(fmt::format("cannot compare {}x{} texels of {} bytes with {}x{} of {}", first.width,
                                         first.height, first.texelSize, second.width, second.height, second.texelSize));
  }
  Difference difference;
  if (first.bytes == second.bytes) return difference;
  uint64_t sum = 0;
  for (uint32_t y = 0; y < first.height; ++y) {
    for (uint32_t x = 0; x < first.width; ++x) {
      int largest = 0;
      for (uint32_t byte = 0; byte < first.texelSize; ++byte) {
        const int distance = std::abs(first.texel(x, y)[byte] - second.texel(x, y)[byte]);
        largest = std::max(largest, distance);
        sum += distance;
      }
      difference.largest = std::max(difference.largest, largest);
      if (largest > tolerance && difference.texels++ == 0) {
        difference.firstX = x;
        difference.firstY = y;
      }
    }
  }
  difference.mean = double(sum) / double(first.bytes.size());
  return difference;
}

std::string encodePng(const Picture& picture) {
  const std::unique_ptr<spng_ctx, void (*)(spng_ctx*)> codec(spng_ctx_new(SPNG_CTX_ENCODER), spng_ctx_free);
  int result = spng_set_option(codec.get(), SPNG_ENCODE_TO_BUFFER, 1);
  if (result == SPNG_OK) result = encode(codec.get(), picture);
  size_t size = 0;
  const std::unique_ptr<void, void (*)(void*)> bytes(
      result == SPNG_OK ? spng_get_png_buffer(codec.get(), &size, &result) : nullptr, std::free);
  if (!bytes) throw std::runtime_error(fmt::format("could not encode a PNG: {}", spng_strerror(result)));
  return {static_cast<const char*>(bytes.get()), size};
}

void writePng(const std::string& path, const Picture& picture) {
  const PngFile file(path, true);
  file.check(encode(file.codec(), picture));
  file.flush();
}

Picture readPng(const std::string& path) {
  const PngFile file(path, false);
  spng_ihdr header{};
  file.check(spng_get_ihdr(file.codec(), &header));
  Picture picture{header.width, header.height};
  file.check(
      spng_decode_image(file.codec(), picture.bytes.data(), picture.bytes.size(), SPNG_FMT_RGBA8, SPNG_DECODE_TRNS));
  return picture;
}

}  // namespace swivel::client
