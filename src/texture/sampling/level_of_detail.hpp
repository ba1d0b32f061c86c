// From an instruction's coordinates to a place in the image, a level of detail and a line of anisotropic taps.
#pragma once

#include "texture/sampling/cube.hpp"
#include "texture/sampling/operation.hpp"

namespace swivel::texture::sampling {

struct Position {
  // Form::axes() of them. A cube's are within its face.
  Vector coordinates;
  // Within the view, or absent. For a cube, the layer of its first face.
  ir::UInt layer;
  std::optional<CubeFace> face;
};

struct Detail {
  // With its bias, but not clamped.
  ir::Float lod;
  // Unless the lod was explicit: the square of the texels to a pixel that it came from.
  ir::Float squaredScale;
  // Absent unless the filter is anisotropic: how many taps to spread along which vector.
  ir::Float taps;
  Vector majorAxis;
};

// A level, and the weight of the next.
struct LevelBlend {
  ir::UInt first;
  ir::Float fraction;
};

Position positionOf(const Operation& operation, const BoundView& view);
Detail detailOf(const Operation& operation, const Position& position, const BoundView& view,
                const BoundSampler& sampler);

LevelBlend blendForLevel(ir::Float level);
// For whole limits. The level is read from the scale's exponent, so texels are on their way before its logarithm is.
LevelBlend blendForScale(ir::Float squaredScale, ir::Float lowestLevel, ir::Float highestLevel);

// Replaces an implicit level of detail with the gradients that it stands for.
void makeGradientsExplicit(Operation& operation);

}  // namespace swivel::texture::sampling
