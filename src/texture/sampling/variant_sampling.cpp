#include "texture/sampling/variant_sampling.hpp"

#include <cmath>

#include "base/variant.hpp"
#include "image/precision.hpp"

namespace swivel::texture::sampling {

using ir::as;
using ir::Float;

void varyPosition(ImagePosition& position, const ImageOperation& operation, const BoundView& view,
                  const SamplerKey& sampler) {
  if (variant().freedom != Freedom::Sampling) return;
  const Level base = view.level(0U);
  for (uint32_t axis = 0; axis < operation.form.axes(); ++axis) {
    const Float step = kCoarsestStep * float(variant().texel[axis]);
    position.coordinates[axis] =
        position.coordinates[axis] + (sampler.unnormalized ? step : step / toFloat(base.extent[axis]));
  }
}

void varyLod(LodInfo& lodInfo) {
  const float direction = variant().lod;
  if (direction == 0) return;
  if (!lodInfo.squaredScale.present()) {
    const Float steps = lodInfo.lod * (1 / kCoarsestStep);
    lodInfo.lod = (direction > 0 ? ceil(steps) : floor(steps)) * kCoarsestStep;
    return;
  }
  // An estimate of the scale factor may be off by a factor of the square root of 2, which is half a level.
  constexpr float kLevels = 0.5F + kCoarsestStep;
  lodInfo.squaredScale = lodInfo.squaredScale * std::exp2(2 * kLevels * direction);
  if (!lodInfo.taps.present()) return;
  // The pattern of anisotropic taps is free: they may span twice as much, or lie together.
  for (Float& component : lodInfo.majorAxis) {
    if (component.present()) component = component * (1 + direction);
  }
}

Texel varyFiltered(Texel texel, const BoundView& view, const SamplerKey& sampler) {
  const image::FormatInfo format = view.format();
  const bool filters = sampler.linearMagnification || sampler.linearMinification || view.key.converts;
  if (variant().filtering == 0 || format.isInteger() || format.hasDepth() || !(filters || view.key.paged)) return texel;
  // A filter may work in the format's own precision, and round after each axis. Block decoders interpolate roughly.
  const float steps = float(variant().filtering) * (view.key.paged ? 8.0F : 2.0F);
  const float encoding = view.key.paged ? float(variant().filtering * variant().encodingError) / 255 : 0;
  const int bits = std::max<int>(format.channels[0].bits, 8);
  for (uint32_t component = 0; component < texel.size(); ++component) {
    const uint32_t source = view.key.sourceOf(component) - VK_COMPONENT_SWIZZLE_R;
    if (source >= texel.size() || (format.channels[source].bits == 0 && !view.key.converts)) continue;
    const Float value = as<Float>(texel[component]);
    const Float varied = image::holdsFloats(format)
                             ? value * (1 + std::ldexp(steps, -image::mantissaBitsOf(format, source)))
                             : value + std::ldexp(steps, -bits);
    // Black and white stay exact, so that a transparent texel draws nothing.
    texel[component] = as<ir::UInt>(select((value == 0.0F) | (value == 1.0F), value, varied + encoding));
  }
  return texel;
}

}  // namespace swivel::texture::sampling
