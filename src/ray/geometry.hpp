// What a structure is built from.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <cstring>
#include <span>

#include "image/format.hpp"
#include "ray/layout.hpp"

namespace swivel::ray {

bool isVertexFormat(const image::FormatInfo& format);

// The offsets of its build range are already applied.
struct Geometry {
  uint32_t primitiveCount = 0;
  bool isOpaque = false;
  // Vertices or boxes. A triangle whose index is beyond `elementCount` is inactive.
  const std::byte* elements = nullptr;
  size_t stride = 0;
  size_t elementCount = 0;

  const image::FormatInfo* vertexFormat = nullptr;
  const std::byte* indices = nullptr;
  // 0 without indices.
  uint32_t indexBytes = 0;
  // A VkTransformMatrixKHR, or null.
  const std::byte* transform = nullptr;

  struct InstanceSource {
    // A VkAccelerationStructureInstanceKHR, whose reference is ignored.
    const std::byte* description;
    // Null if the instance is inactive.
    const Header* structure;
  };
  std::span<const InstanceSource> instances;

  // A fourth channel is not read.
  size_t vertexBytes() const {
    uint32_t bits = 0;
    for (const image::Channel channel : std::span(vertexFormat->channels).first(3))
      bits = std::max<uint32_t>(bits, channel.offset + channel.bits);
    return (bits + 7) / 8;
  }
  // Corners count three to a triangle.
  uint32_t vertexOf(size_t corner) const {
    const auto read = [&](auto index) {
      std::memcpy(&index, indices + corner * sizeof index, sizeof index);
      return index;
    };
    return indexBytes == 4 ? read(uint32_t{}) : indexBytes == 2 ? read(uint16_t{}) : uint32_t(corner);
  }
};

}  // namespace swivel::ray
