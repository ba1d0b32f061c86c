#pragma once

#include "image/format.hpp"
#include "raster/state.hpp"

namespace swivel::raster {

// What one location of a vertex shader's inputs is filled from.
struct VertexFetch {
  // Null if no attribute covers the location.
  const VertexAttribute* attribute = nullptr;
  VkFormat format = VK_FORMAT_UNDEFINED;
  // From the start of the attribute.
  uint32_t offset = 0;
};

// A 64-bit component is fetched as two words, so an attribute with more than two of them fills a second location.
inline VertexFetch fetchOf(const VertexInputState& input, uint32_t location) {
  constexpr uint32_t kLocationBytes = 16;
  const bool continues = location > 0 && input.attributes[location].format == VK_FORMAT_UNDEFINED;
  const VertexAttribute& attribute = input.attributes[continues ? location - 1 : location];
  const uint32_t offset = continues ? kLocationBytes : 0;
  if (attribute.format == VK_FORMAT_UNDEFINED) return {};
  const image::FormatInfo& format = image::formatInfo(attribute.format);
  if (format.blockBytes <= offset) return {};
  if (!format.hasWideChannels()) return {&attribute, attribute.format};
  const bool whole = format.blockBytes >= offset + kLocationBytes;
  return {&attribute, whole ? VK_FORMAT_R32G32B32A32_UINT : VK_FORMAT_R32G32_UINT, offset};
}

}  // namespace swivel::raster
