#include "tools/lib/client/picture.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "image/png.hpp"

namespace swivel::client {
namespace {

[[noreturn]] void fail(const char* action, const std::string& path, const char* reason) {
  throw std::runtime_error(fmt::format("could not {} {}: {}", action, path, reason));
}

}  // namespace

Picture rotated(const Picture& picture, int degrees) {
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
  const std::vector<std::byte> png =
      image::encodePng(picture.width, picture.height, picture.bytes, image::PngStyle::CompactRgba);
  return {reinterpret_cast<const char*>(png.data()), png.size()};
}

void writePng(const std::string& path, const Picture& picture) {
  std::ofstream file(path, std::ios::binary);
  if (!file || !(file << encodePng(picture) << std::flush)) fail("write", path, std::strerror(errno));
}

Picture readPng(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) fail("read", path, std::strerror(errno));
  std::ostringstream bytes;
  bytes << file.rdbuf();
  try {
    image::PngDecoder png(std::as_bytes(std::span(bytes.view())));
    Picture picture{png.header().width, png.header().height};
    png.decode(std::as_writable_bytes(std::span(picture.bytes)), 8);
    return picture;
  } catch (const std::runtime_error& error) {
    fail("read", path, error.what());
  }
}

}  // namespace swivel::client
