// Texels addressed by signed steps, so that mirroring or rotating a view moves no memory.
#pragma once

#include <cstddef>
#include <cstdint>

#include "base/rotation.hpp"
#include "image/layout.hpp"

namespace swivel::transfer {

inline constexpr size_t kLineBytes = 64;

// In texel blocks. Depth counts layers and samples too.
struct Size {
  size_t width = 1;
  size_t height = 1;
  size_t depth = 1;

  size_t count() const { return width * height * depth; }
  Size transposed() const { return {height, width, depth}; }
};

// One of xStep and yStep is the size of a texel, or its negative.
struct StridedView {
  std::byte* data = nullptr;
  ptrdiff_t xStep = 0;
  ptrdiff_t yStep = 0;
  ptrdiff_t zStep = 0;

  // The samples of a slice follow each other in z.
  static StridedView of(const image::Surface& surface) {
    return {surface.data, surface.blockBytes, ptrdiff_t(surface.rowPitch), ptrdiff_t(surface.samplePitch)};
  }

  std::byte* at(size_t x, size_t y, size_t z = 0) const {
    return data + (ptrdiff_t(x) * xStep + ptrdiff_t(y) * yStep + ptrdiff_t(z) * zStep);
  }
  bool rowsStartOnLines() const { return (reinterpret_cast<uintptr_t>(data) | uintptr_t(yStep)) % kLineBytes == 0; }
  StridedView from(size_t x, size_t y, size_t z = 0) const { return {at(x, y, z), xStep, yStep, zStep}; }
  StridedView transposed() const { return {data, yStep, xStep, zStep}; }
  StridedView mirroredX(Size size) const { return {at(size.width - 1, 0), -xStep, yStep, zStep}; }
  StridedView mirroredY(Size size) const { return {at(0, size.height - 1), xStep, -yStep, zStep}; }
  StridedView mirroredZ(Size size) const { return {at(0, 0, size.depth - 1), xStep, yStep, -zStep}; }

  // The upright view of a native view of the given size.
  StridedView upright(Rotation rotation, Size native) const {
    switch (rotation.turns()) {
      case 1: return mirroredX(native).transposed();
      case 2: return mirroredX(native).mirroredY(native);
      case 3: return mirroredY(native).transposed();
      default: return *this;
    }
  }
};

}  // namespace swivel::transfer
