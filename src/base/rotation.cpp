#include "base/rotation.hpp"

#include <algorithm>

namespace swivel {
namespace {

template <typename To, typename From>
Rect<To> rotateAroundOrigin(Rotation rotation, Rect<From> rect) {
  rotation.rotate(rect.left, rect.top);
  rotation.rotate(rect.right, rect.bottom);
  return {std::min(rect.left, rect.right), std::min(rect.top, rect.bottom), std::max(rect.left, rect.right),
          std::max(rect.top, rect.bottom)};
}

NativeRect moved(NativeRect rect, int32_t x, int32_t y) {
  return {rect.left + x, rect.top + y, rect.right + x, rect.bottom + y};
}

}  // namespace

std::optional<Rotation> Rotation::fromTransform(VkSurfaceTransformFlagBitsKHR transform) {
  for (int turns = 0; turns < 4; ++turns) {
    if (quarterTurns(turns).transform() == transform) return quarterTurns(turns);
  }
  return std::nullopt;
}

NativeExtent Rotation::toNative(UprightExtent extent) const {
  return swapsAxes() ? NativeExtent{extent.height, extent.width} : NativeExtent{extent.width, extent.height};
}

UprightExtent Rotation::toUpright(NativeExtent extent) const {
  return swapsAxes() ? UprightExtent{extent.height, extent.width} : UprightExtent{extent.width, extent.height};
}

NativePoint Rotation::pivot(UprightExtent frame) const {
  rotate(frame.width, frame.height);
  return {std::max(0, -frame.width), std::max(0, -frame.height)};
}

NativeRect Rotation::toNative(UprightRect rect, UprightExtent frame) const {
  const NativePoint corner = pivot(frame);
  return moved(rotateAroundOrigin<Native>(*this, rect), corner.x, corner.y);
}

UprightRect Rotation::toUpright(NativeRect rect, UprightExtent frame) const {
  const NativePoint corner = pivot(frame);
  return rotateAroundOrigin<Upright>(inverse(), moved(rect, -corner.x, -corner.y));
}

NativePoint Rotation::texelToNative(UprightPoint texel, UprightExtent frame) const {
  const NativeRect rect = toNative(UprightRect::of(texel, {1, 1}), frame);
  return {rect.left, rect.top};
}

}  // namespace swivel
