// Texels in host memory, as plain bytes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace swivel::client {

// Rows are tightly packed, from the top.
struct Picture {
  uint32_t width = 0;
  uint32_t height = 0;
  uint32_t texelSize = 4;
  std::vector<uint8_t> bytes = std::vector<uint8_t>(size_t{width} * height * texelSize);

  uint8_t* texel(uint32_t x, uint32_t y) { return &bytes[(size_t{y} * width + x) * texelSize]; }
  const uint8_t* texel(uint32_t x, uint32_t y) const { return &bytes[(size_t{y} * width + x) * texelSize]; }
  bool operator==(const Picture&) const = default;
};

// Clockwise, by 0, 90, 180 or 270 degrees.
Picture rotated(const Picture& picture, int degrees);

// Copies `source`, which must fit, into `target` with its top left corner at (x, y).
void paste(Picture& target, const Picture& source, uint32_t x, uint32_t y);

struct Difference {
  // Texels with a byte that differs by more than the tolerance, and the first of them.
  size_t texels = 0;
  uint32_t firstX = 0;
  uint32_t firstY = 0;
  // Over all bytes.
  int largest = 0;
  double mean = 0;
};

// Throws unless the pictures have the same shape.
Difference compare(const Picture& first, const Picture& second, int tolerance = 0);

// These take and give RGBA8, and throw std::runtime_error.
void writePng(const std::string& path, const Picture& picture);
std::string encodePng(const Picture& picture);
Picture readPng(const std::string& path);

}  // namespace swivel::client
