#include "tools/cli/diff/decoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace swivel::diff {
namespace {

constexpr uint64_t kMaxPixels = uint64_t{1} << 28;
// Deflate can do no better, and the other formats do worse.
constexpr uint64_t kBestCompression = 1032;

}  // namespace

void checkPictureSize(const char* kind, uint64_t width, uint64_t height, size_t fileBytes, int bitsPerPixel) {
  if (width == 0 || height == 0) throw std::runtime_error(fmt::format("the {} is damaged: it has no pixels", kind));
  if (std::max(width, height) > kMaxPixels || width * height > kMaxPixels) {
    throw std::runtime_error(fmt::format("the {} is too large: it is {}x{}, but may have at most {} pixels", kind,
                                         width, height, kMaxPixels));
  }
  if (width * height * bitsPerPixel / 8 > fileBytes * kBestCompression) {
    throw std::runtime_error(
        fmt::format("the {} is truncated: {} bytes cannot hold {}x{} pixels", kind, fileBytes, width, height));
  }
}

void dropAlpha(dump::HostImage& picture, VkFormat opaque) {
  const size_t from = picture.format->blockBytes;
  picture.format = &image::formatInfo(opaque);
  const size_t to = picture.format->blockBytes;
  const size_t count = picture.bytes.size() / from;
  for (size_t index = 0; index < count; ++index)
    std::memmove(&picture.bytes[index * to], &picture.bytes[index * from], to);
  picture.bytes.resize(count * to);
}

}  // namespace swivel::diff
