// The figures of a Comparison.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <optional>
#include <span>

#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/lib/reports/figure.hpp"

namespace swivel::conform {
namespace {

using client::Picture;

// Copies do not look inside a texel, so any format of the right size shows them.
VkFormat formatOfBytes(uint32_t size) {
  switch (size) {
    case 1: return VK_FORMAT_R8_UNORM;
    case 2: return VK_FORMAT_R8G8_UNORM;
    case 3: return VK_FORMAT_R8G8B8_UNORM;
    case 4: return VK_FORMAT_R8G8B8A8_UNORM;
    case 6: return VK_FORMAT_R16G16B16_UINT;
    case 8: return VK_FORMAT_R16G16B16A16_UINT;
    case 12:
    case 24: return VK_FORMAT_R32G32B32_UINT;
    default: return VK_FORMAT_R32G32B32A32_UINT;
  }
}

// Depth, stencil and counts have one channel.
bool isGrey(const Picture& values) {
  const std::span samples(samplesAt(values, 0, 0), values.bytes.size() / sizeof(assets::Vec4));
  return std::ranges::all_of(samples, [](const assets::Vec4& it) { return it.y == 0 && it.z == 0 && it.w == 1; });
}

// The bytes from `offset` of each texel.
dump::HostImage partOf(const Picture& picture, VkFormat format, size_t offset) {
  dump::HostImage part = dump::HostImage::blank(format, {int32_t(picture.width), int32_t(picture.height)});
  const size_t size = part.format->blockBytes;
  for (size_t texel = 0; texel < part.bytes.size() / size; ++texel)
    std::memcpy(&part.bytes[texel * size], &picture.bytes[texel * picture.texelSize + offset], size);
  return part;
}

// Most floats were read from 8-bit texels, and take a fraction of the room as those.
std::optional<dump::HostImage> asBytes(const dump::HostImage& floats) {
  constexpr double kFloatRounding = 1e-4;
  if (floats.format->format != VK_FORMAT_R32G32B32A32_SFLOAT) return std::nullopt;
  dump::HostImage bytes = dump::HostImage::blank(VK_FORMAT_R8G8B8A8_UNORM, floats.extent);
  const auto* value = reinterpret_cast<const float*>(floats.bytes.data());
  for (std::byte& byte : bytes.bytes) {
    const double level = *value++ * dump::kFullLevel;
    const double whole = std::rint(level);
    if (!(whole >= 0 && whole <= dump::kFullLevel && std::fabs(level - whole) < kFloatRounding)) return std::nullopt;
    byte = std::byte(uint8_t(whole));
  }
  return bytes;
}

void narrow(reports::PicturePair& pair) {
  std::optional<dump::HostImage> reference = asBytes(pair.reference), actual = asBytes(pair.actual);
  if (!reference || !actual) return;
  pair.reference = std::move(*reference);
  pair.actual = std::move(*actual);
}

}  // namespace

std::vector<Figure> Comparison::figures(const std::string& label) const {
  const bool areFloats = texels_ == Texels::Floats;
  const VkFormat format = !areFloats                             ? formatOfBytes(actual_.texelSize)
                          : isGrey(expected_) && isGrey(actual_) ? VK_FORMAT_R32_SFLOAT
                                                                 : VK_FORMAT_R32G32B32A32_SFLOAT;
  const size_t size = areFloats ? sizeof(assets::Vec4) : image::formatInfo(format).blockBytes;
  const size_t parts = actual_.texelSize / size;
  std::vector<Figure> figures;
  for (size_t part = 0; part < (wrong_ == 0 ? 1 : parts); ++part) {
    reports::PicturePair pair{partOf(expected_, format, part * size), partOf(actual_, format, part * size), marks_};
    for (size_t texel = 0; texel < marks_.size() && parts > 1; ++texel) {
      const size_t at = (texel * parts + part) * size;
      if (std::memcmp(&expected_.bytes[at], &actual_.bytes[at], size) == 0) pair.marks[texel] = Mark::Equal;
    }
    if (wrong_ != 0 && std::ranges::count(pair.marks, Mark::Wrong) == 0) continue;
    narrow(pair);
    const std::string which = parts == 1 ? "" : fmt::format(", {} {}", areFloats ? "sample" : "half", part);
    figures.push_back(figureOf(fmt::format("{}{}, {}x{}", label, which, actual_.width, actual_.height), pair));
  }
  return figures;
}

}  // namespace swivel::conform
