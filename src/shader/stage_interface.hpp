// How a shader reaches the stage around it. The rasteriser and compute dispatch implement this.
#pragma once

#include <spirv/unified1/spirv.hpp>

#include "shader/ir/values.hpp"

namespace swivel::shader {

inline constexpr uint32_t kMaxLocations = 32;
// Interface data moves in 32-bit slots, numbered location * 4 + component. A 16-bit value is widened to its 32-bit
// type; a 64-bit value takes two slots, low half first.
inline constexpr uint32_t kMaxSlots = kMaxLocations * 4;

enum class Interpolation : uint8_t { Perspective, Linear, Flat };

// Where in the pixel a fragment input is evaluated.
struct InputPosition {
  enum class Kind : uint8_t { Center, Centroid, OwnSample, AtSample, AtOffset };
  Kind kind = Kind::Center;
  ir::UInt sample;
  ir::Float offsetX;
  ir::Float offsetY;
};

// All values are bits; a boolean is 0 or 1. `element` counts scalars in a vector or array. Lanes 4k to 4k + 3 of a
// fragment shader are a quad: top left, top right, bottom left, bottom right.
class StageInterface {
 public:
  virtual ~StageInterface() = default;

  // These may be called anywhere in the shader's control flow. HelperInvocation and the built-ins that describe
  // one subgroup never get here.
  virtual ir::UInt input(uint32_t slot, Interpolation interpolation, const InputPosition& position) = 0;
  virtual ir::UInt builtIn(spv::BuiltIn which, uint32_t element) = 0;
};

}  // namespace swivel::shader
