// Computes an instruction's position in the image, its level of detail and its anisotropic taps.
#pragma once

#include "texture/sampling/cube.hpp"
#include "texture/sampling/operation.hpp"

namespace swivel::texture::sampling {

struct ImagePosition {
  // Form::axes() of them. A cube's are within its face.
  Vector coordinates;
  // Within the view, or absent. For a cube, the layer of its first face.
  ir::UInt layer;
  std::optional<CubeFace> face;
};

struct LodInfo {
  // Biased, but not clamped.
  ir::Float lod;
  // The squared scale factor (rho) that the lod came from. Absent if the lod was explicit.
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

ImagePosition positionOf(const ImageOperation& operation, const BoundView& view);
LodInfo computeLod(const ImageOperation& operation, const ImagePosition& position, const BoundView& view,
                   const BoundSampler& sampler);

LevelBlend blendForLevel(ir::Float level);
// For integer LOD limits. The level is taken from the scale's exponent, so texel loads need not wait for the logarithm.
LevelBlend blendForScale(ir::Float squaredScale, ir::Float lowestLevel, ir::Float highestLevel);

// Replaces an implicit level of detail with the gradients that it stands for.
void makeGradientsExplicit(ImageOperation& operation);

}  // namespace swivel::texture::sampling
