#pragma once

#include <vulkan/vulkan_core.h>

#include <optional>

#include "base/geometry.hpp"

namespace swivel {

// A rotation from upright to native space: clockwise, in an image whose y axis points down.
class Rotation {
 public:
  constexpr Rotation() = default;
  static constexpr Rotation quarterTurns(int count) { return Rotation(count & 3); }
  // Empty for mirrors, and for anything else that is not exactly one rotation.
  static std::optional<Rotation> fromTransform(VkSurfaceTransformFlagBitsKHR transform);

  constexpr int turns() const { return turns_; }
  constexpr int degrees() const { return turns_ * 90; }
  constexpr bool isIdentity() const { return turns_ == 0; }
  constexpr bool swapsAxes() const { return (turns_ & 1) != 0; }
  constexpr Rotation inverse() const { return quarterTurns(-turns_); }
  constexpr VkSurfaceTransformFlagBitsKHR transform() const { return VkSurfaceTransformFlagBitsKHR(1U << turns_); }

  // Rotates a direction, or a position around the origin: (x, y) becomes (-y, x) at 90 degrees.
  template <typename T>
  constexpr void rotate(T& x, T& y) const {
    const T oldX = x;
    const T oldY = y;
    x = turns_ == 0 ? oldX : turns_ == 1 ? -oldY : turns_ == 2 ? -oldX : oldY;
    y = turns_ == 0 ? oldY : turns_ == 1 ? oldX : turns_ == 2 ? -oldY : -oldX;
  }

  NativeExtent toNative(UprightExtent extent) const;
  UprightExtent toUpright(NativeExtent extent) const;
  // Where the upright frame's top left corner lands.
  NativePoint pivot(UprightExtent frame) const;
  NativeRect toNative(UprightRect rect, UprightExtent frame) const;
  UprightRect toUpright(NativeRect rect, UprightExtent frame) const;
  // Maps a texel, not a corner.
  NativePoint texelToNative(UprightPoint texel, UprightExtent frame) const;

  bool operator==(const Rotation&) const = default;

 private:
  constexpr explicit Rotation(int turns) : turns_(turns) {}
  int turns_ = 0;
};

}  // namespace swivel
