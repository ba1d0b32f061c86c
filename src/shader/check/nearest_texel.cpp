#include "shader/check/nearest_texel.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace swivel::shader::checking {
namespace {

using texture::Dimension;

constexpr uint32_t kOutside = ~0U;

LaneMask lanesInside(LaneMask lanes, const texture::ImageView& view, const check::LaneTexels& texels) {
  LaneMask inside = 0;
  forEachLane(lanes, [&](uint32_t lane) {
    const uint32_t level = texels.level[lane];
    const auto holds = [&](size_t axis, uint32_t at) { return at < view.extent[axis][level]; };
    const bool fits =
        level < view.levelCount && holds(0, texels.x[lane]) && holds(1, texels.y[lane]) && holds(2, texels.z[lane]);
    inside |= LaneMask{fits} << lane;
  });
  return inside;
}

uint32_t wrapped(float position, int32_t offset, uint32_t extent, VkSamplerAddressMode mode) {
  // Far out, the sampler's rounding may differ by whole texels.
  constexpr float kFarthest = 1 << 20;
  if (!(std::abs(position) < kFarthest) || extent == 0) return kOutside;
  const auto size = int32_t(extent);
  const int32_t texel = int32_t(position) - (position < float(int32_t(position))) + offset;
  if (texel >= 0 && texel < size) return texel;
  const int32_t mirrored = texel < 0 ? ~texel : texel;
  switch (mode) {
    case VK_SAMPLER_ADDRESS_MODE_REPEAT: return (texel % size + size) % size;
    case VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT:
      return std::min(mirrored % (2 * size), 2 * size - 1 - mirrored % (2 * size));
    case VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE: return std::clamp(texel, 0, size - 1);
    case VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE: return std::min(mirrored, size - 1);
    default: return kOutside;
  }
}

uint32_t layerOf(float coordinate, uint32_t count) {
  return coordinate > 0 ? uint32_t(std::nearbyint(std::min(coordinate, float(std::max(count, 1U) - 1)))) : 0;
}

}  // namespace

LaneMask addressedTexels(const Request& request, LaneMask lanes, const texture::ImageView& view,
                         check::LaneTexels& texels) {
  const bool isRow = request.image.dimension == Dimension::D1;
  texels = {request.coordinates[0], request.coordinates[isRow ? 2 : 1], request.coordinates[isRow ? 1 : 2],
            request.levels};
  return lanesInside(lanes, view, texels);
}

// A cube comes as s and t on its face, then the face, then the layer.
LaneMask nearestTexels(const Request& request, LaneMask lanes, const texture::ImageView& view,
                       const texture::Sampler& sampler, check::LaneTexels& texels) {
  const Dimension dimension = request.image.dimension;
  const bool isCube = dimension == Dimension::Cube;
  const uint32_t axes = dimension == Dimension::D1 ? 1 : dimension == Dimension::D3 ? 3 : 2;
  forEachLane(lanes, [&](uint32_t lane) {
    const uint32_t level = std::min(request.levels[lane], ir::kLanes - 1);
    const auto coordinate = [&](uint32_t index) { return std::bit_cast<float>(request.coordinates[index][lane]); };
    std::array<uint32_t, 3> texel{};
    for (uint32_t axis = 0; axis < axes; ++axis) {
      const uint32_t extent = view.extent[axis][level];
      texel[axis] =
          wrapped(coordinate(axis) * (sampler.key.unnormalized ? 1 : float(extent)), request.offsets[axis][lane],
                  extent, isCube ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : sampler.key.addressMode(axis));
    }
    if (isCube) texel[2] = request.coordinates[2][lane];
    if (request.image.arrayed)
      texel[2] +=
          isCube ? 6 * layerOf(coordinate(3), view.extent[2][0] / 6) : layerOf(coordinate(axes), view.extent[2][0]);
    texels.x[lane] = texel[0];
    texels.y[lane] = texel[1];
    texels.z[lane] = texel[2];
    texels.level[lane] = level;
  });
  return lanesInside(lanes, view, texels);
}

}  // namespace swivel::shader::checking
