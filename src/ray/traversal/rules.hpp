// The specification's "Ray Intersection Culling".
#pragma once

#include <vulkan/vulkan_core.h>

#include "ray/layout.hpp"

namespace swivel::ray {

// What a ray's flags and an instance's say together.
class Rules {
 public:
  Rules() = default;
  Rules(uint32_t rayFlags, const Instance& instance) : flags_(rayFlags) {
    constexpr uint32_t kOpacity = ray_flag::kOpaque | ray_flag::kNoOpaque;
    static_assert(VK_GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR == ray_flag::kOpaque << 2 &&
                  VK_GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR == ray_flag::kNoOpaque << 2);
    if ((flags_ & kOpacity) == 0) flags_ |= instance.flags >> 2 & kOpacity;
    if (instance.flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR)
      flags_ &= ~(ray_flag::kCullBackFacing | ray_flag::kCullFrontFacing);
    flipsFacing_ = instance.flags & VK_GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR;
  }

  // `geometry` is a word of a leaf.
  bool isOpaque(uint32_t geometry) const {
    return (flags_ & ray_flag::kOpaque) || ((geometry & kOpaqueGeometry) && !(flags_ & ray_flag::kNoOpaque));
  }
  bool cullsOpacity(bool isOpaque) const {
    return flags_ & (isOpaque ? ray_flag::kCullOpaque : ray_flag::kCullNoOpaque);
  }
  bool cullsFace(bool isFront) const {
    return flags_ & (isFront ? ray_flag::kCullFrontFacing : ray_flag::kCullBackFacing);
  }
  bool flipsFacing() const { return flipsFacing_; }
  bool endsAtFirstHit() const { return flags_ & ray_flag::kTerminateOnFirstHit; }

 private:
  uint32_t flags_;
  bool flipsFacing_;
};

// The instance's structure, or null if such a ray passes it by.
inline const Header* structureToEnter(const Instance& instance, uint32_t rayFlags, uint32_t cullMask) {
  const Header* structure = headerAt(instance.structure);
  if (!structure || (instance.mask & cullMask) == 0 || !structure->isBottomLevel()) return nullptr;
  const uint32_t skip = structure->kind == Kind::Triangles ? ray_flag::kSkipTriangles : ray_flag::kSkipBoxes;
  return rayFlags & skip ? nullptr : structure;
}

}  // namespace swivel::ray
