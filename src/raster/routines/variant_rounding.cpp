#include "raster/routines/variant_rounding.hpp"

#include <cmath>

#include "base/variant.hpp"
#include "image/precision.hpp"

namespace swivel::raster {
namespace {

using image::Numeric;
using ir::Float;

Float movedBy(float steps, Float value, const image::FormatInfo& format, uint32_t channel) {
  const int bits = format.channels[channel].bits;
  const float step = steps / (std::ldexp(1.0F, bits) - 1);
  switch (format.numeric) {
    case Numeric::Srgb:
      // The slope of the sRGB curve is close to 2.2 times the square root of the linear value.
      if (channel < 3) return clamp(value + max(sqrt(abs(value)) * 2.2F, 1 / 12.92F) * step, 0.0F, 1.0F);
      [[fallthrough]];
    case Numeric::Unorm: return clamp(value + step, 0.0F, 1.0F);
    case Numeric::Snorm: return clamp(value + 2 * step, -1.0F, 1.0F);
    default: return value * (1 + std::ldexp(steps, -image::mantissaBitsOf(format, channel)));
  }
}

}  // namespace

texture::Texel varyRounding(const image::FormatInfo& format, texture::Texel color, const texture::Texel* destination) {
  if (variant().rounding == 0 || format.isInteger()) return color;
  // Either neighbour may be chosen, but an exact value is kept. Blending may also round each of its terms.
  const float steps = float(variant().rounding) * (destination ? 1.49F : 0.49F);
  for (uint32_t channel = 0; channel < color.size(); ++channel) {
    if (format.channels[channel].bits == 0 || !color[channel].present()) continue;
    const auto moved = ir::as<ir::UInt>(movedBy(steps, ir::as<Float>(color[channel]), format, channel));
    color[channel] = destination ? select(color[channel] == (*destination)[channel], color[channel], moved) : moved;
  }
  return color;
}

}  // namespace swivel::raster
