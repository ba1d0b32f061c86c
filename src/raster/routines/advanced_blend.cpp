#include "raster/routines/advanced_blend.hpp"

#include "image/format.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kAlpha = 3;

// These work on the colour channels of a Color, and keep its alpha.

template <typename Function>
Color mapped(const Color& color, Function function) {
  return {function(color[0]), function(color[1]), function(color[2]), color[kAlpha]};
}

template <typename Function>
Color zipped(const Color& a, const Color& b, Float alpha, Function function) {
  return {function(a[0], b[0]), function(a[1], b[1]), function(a[2], b[2]), alpha};
}

Color premultiplied(const Color& color) {
  return mapped(color, [&](Float value) { return value * color[kAlpha]; });
}

Color unpremultiplied(const Color& color) {
  return mapped(color, [&](Float value) { return select(color[kAlpha] == 0.0F, Float(0.0F), value / color[kAlpha]); });
}

// Hue, saturation and luminosity

Float least(const Color& color) { return min(min(color[0], color[1]), color[2]); }
Float greatest(const Color& color) { return max(max(color[0], color[1]), color[2]); }
Float saturationOf(const Color& color) { return greatest(color) - least(color); }
Float luminosityOf(const Color& color) { return fma(color[2], 0.11F, fma(color[1], 0.59F, color[0] * 0.30F)); }

// A result that is out of range is pulled towards the grey of its luminosity.
Color withLuminosity(const Color& base, Float wanted) {
  const Float change = wanted - luminosityOf(base);
  const Color color = mapped(base, [&](Float value) { return value + change; });
  const Float grey = luminosityOf(color);
  const Bool under = least(color) < 0.0F;
  const Bool over = greatest(color) > 1.0F;
  // Rounding can put a grey just out of range. It has no distance from itself to scale.
  const auto ratio = [](Bool applies, Float room, Float distance) {
    return select(applies & (distance > 0.0F), room / distance, 1.0F);
  };
  const Float scale = ratio(under, grey, grey - least(color)) * ratio(over, 1.0F - grey, greatest(color) - grey);
  return mapped(color, [&](Float value) { return select(under | over, fma(value - grey, scale, grey), value); });
}

Color withSaturation(const Color& base, Float wanted) {
  const Float scale = select(saturationOf(base) > 0.0F, wanted / saturationOf(base), 0.0F);
  return mapped(base, [&](Float value) { return (value - least(base)) * scale; });
}

// Operations that treat each channel alike. `s` and `d` are the source and destination, not premultiplied.

Float hardLight(Float s, Float d) { return select(s <= 0.5F, 2.0F * s * d, fma(-2.0F * (1.0F - s), 1.0F - d, 1.0F)); }
Float dodge(Float room, Float d) { return select(room > 0.0F, min(d / room, 1.0F), 1.0F); }
Float burn(Float s, Float d) { return 1.0F - dodge(s, 1.0F - d); }

Float softLight(Float s, Float d) {
  const Float lighter = select(d <= 0.25F, d * fma(fma(d, 16.0F, -12.0F), d, 3.0F), sqrt(d) - d);
  return fma(fma(s, 2.0F, -1.0F), select(s <= 0.5F, d * (1.0F - d), lighter), d);
}

Float pinLight(Float s, Float d) {
  const Float floor = fma(s, 2.0F, -1.0F);
  return select(floor > d, max(floor, 0.0F), min(2.0F * s, d));
}

// A sum of 1 must reach the step even if the destination was rounded down when it was stored.
Float hardMix(const image::FormatInfo& format, Float s, Float d) {
  const float rounding =
      format.numeric == image::Numeric::Unorm ? 0.5F / float((1U << format.channels[0].bits) - 1) : 0;
  return select(s + d < 1.0F - rounding, Float(0.0F), 1.0F);
}

Float mixChannel(const ColorKey& key, Float s, Float d) {
  switch (key.blend.colorBlendOp) {
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_SRC_OVER_EXT:
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT: return s;
    case VK_BLEND_OP_MULTIPLY_EXT: return s * d;
    case VK_BLEND_OP_SCREEN_EXT: return fma(-s, d, s + d);
    case VK_BLEND_OP_OVERLAY_EXT: return hardLight(d, s);
    case VK_BLEND_OP_DARKEN_EXT: return min(s, d);
    case VK_BLEND_OP_LIGHTEN_EXT: return max(s, d);
    case VK_BLEND_OP_COLORDODGE_EXT: return select(d <= 0.0F, Float(0.0F), dodge(1.0F - s, d));
    case VK_BLEND_OP_COLORBURN_EXT: return select(d >= 1.0F, Float(1.0F), burn(s, d));
    case VK_BLEND_OP_HARDLIGHT_EXT: return hardLight(s, d);
    case VK_BLEND_OP_SOFTLIGHT_EXT: return softLight(s, d);
    case VK_BLEND_OP_DIFFERENCE_EXT: return abs(d - s);
    case VK_BLEND_OP_EXCLUSION_EXT: return fma(-2.0F * s, d, s + d);
    case VK_BLEND_OP_INVERT_EXT: return 1.0F - d;
    case VK_BLEND_OP_INVERT_RGB_EXT: return s * (1.0F - d);
    case VK_BLEND_OP_LINEARDODGE_EXT: return min(s + d, 1.0F);
    case VK_BLEND_OP_LINEARBURN_EXT: return max(s + d - 1.0F, 0.0F);
    case VK_BLEND_OP_VIVIDLIGHT_EXT: return select(s < 0.5F, burn(2.0F * s, d), dodge(2.0F * (1.0F - s), d));
    case VK_BLEND_OP_LINEARLIGHT_EXT: return clamp(fma(s, 2.0F, d) - 1.0F, 0.0F, 1.0F);
    case VK_BLEND_OP_PINLIGHT_EXT: return pinLight(s, d);
    case VK_BLEND_OP_HARDMIX_EXT: return hardMix(image::formatInfo(key.target.format), s, d);
    default: return d;
  }
}

// The specification's f: the colour where source and destination overlap.
Color mix(const ColorKey& key, const Color& s, const Color& d) {
  switch (key.blend.colorBlendOp) {
    case VK_BLEND_OP_HSL_HUE_EXT: return withLuminosity(withSaturation(s, saturationOf(d)), luminosityOf(d));
    case VK_BLEND_OP_HSL_SATURATION_EXT: return withLuminosity(withSaturation(d, saturationOf(s)), luminosityOf(d));
    case VK_BLEND_OP_HSL_COLOR_EXT: return withLuminosity(s, luminosityOf(d));
    case VK_BLEND_OP_HSL_LUMINOSITY_EXT: return withLuminosity(d, luminosityOf(s));
    default:
      return zipped(s, d, 1.0F, [&](Float source, Float destination) { return mixChannel(key, source, destination); });
  }
}

// The parts of a pixel that both colours cover, that only the source covers, and that only the destination covers.
template <typename T>
using ByRegion = std::array<T, 3>;

// The specification's X, Y and Z.
ByRegion<bool> regionsKeptBy(VkBlendOp op) {
  switch (op) {
    case VK_BLEND_OP_ZERO_EXT: return {false, false, false};
    case VK_BLEND_OP_SRC_EXT:
    case VK_BLEND_OP_DST_ATOP_EXT: return {true, true, false};
    case VK_BLEND_OP_DST_EXT:
    case VK_BLEND_OP_SRC_ATOP_EXT:
    case VK_BLEND_OP_INVERT_EXT:
    case VK_BLEND_OP_INVERT_RGB_EXT: return {true, false, true};
    case VK_BLEND_OP_SRC_IN_EXT:
    case VK_BLEND_OP_DST_IN_EXT: return {true, false, false};
    case VK_BLEND_OP_SRC_OUT_EXT: return {false, true, false};
    case VK_BLEND_OP_DST_OUT_EXT: return {false, false, true};
    case VK_BLEND_OP_XOR_EXT: return {false, true, true};
    default: return {true, true, true};
  }
}

// `s` and `d` are the alphas.
ByRegion<Float> areasOf(VkBlendOverlapEXT overlap, Float s, Float d) {
  switch (overlap) {
    case VK_BLEND_OVERLAP_CONJOINT_EXT: return {min(s, d), max(s - d, 0.0F), max(d - s, 0.0F)};
    case VK_BLEND_OVERLAP_DISJOINT_EXT: return {max(s + d - 1.0F, 0.0F), min(s, 1.0F - d), min(d, 1.0F - s)};
    default: return {s * d, s * (1.0F - d), d * (1.0F - s)};
  }
}

// From colours that are not premultiplied, to one that is.
Color blendByRegion(const ColorKey& key, const Color& s, const Color& d) {
  const ByRegion<bool> kept = regionsKeptBy(key.blend.colorBlendOp);
  const ByRegion<Float> areas = areasOf(key.advanced.overlap, s[kAlpha], d[kAlpha]);
  const ByRegion<Color> colors = {mix(key, s, d), s, d};
  Color sum = {0.0F, 0.0F, 0.0F, 0.0F};
  for (size_t region = 0; region < kept.size(); ++region) {
    if (!kept[region]) continue;
    sum = zipped(colors[region], sum, sum[kAlpha] + areas[region],
                 [&](Float value, Float before) { return fma(value, areas[region], before); });
  }
  return sum;
}

// "Additional RGB Blend Operations", whose colours are all premultiplied.
Color blendPremultiplied(VkBlendOp op, const Color& source, const Color& destination) {
  const Float sa = source[kAlpha];
  const Float da = destination[kAlpha];
  const Float coverage = min(sa + da, 1.0F);
  const auto each = [&](Float alpha, auto function) { return zipped(source, destination, alpha, function); };
  switch (op) {
    case VK_BLEND_OP_PLUS_EXT: return each(sa + da, [](Float s, Float d) { return s + d; });
    case VK_BLEND_OP_PLUS_CLAMPED_EXT: return each(coverage, [](Float s, Float d) { return min(s + d, 1.0F); });
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT:
      return each(coverage, [&](Float s, Float d) { return min(s + d, coverage); });
    case VK_BLEND_OP_PLUS_DARKER_EXT:
      return each(coverage, [&](Float s, Float d) { return max(coverage - ((sa - s) + (da - d)), 0.0F); });
    case VK_BLEND_OP_MINUS_EXT: return each(da - sa, [](Float s, Float d) { return d - s; });
    case VK_BLEND_OP_MINUS_CLAMPED_EXT:
      return each(max(da - sa, 0.0F), [](Float s, Float d) { return max(d - s, 0.0F); });
    case VK_BLEND_OP_CONTRAST_EXT:
      return each(da, [&](Float s, Float d) { return fma(2.0F * (d - 0.5F * da), s - 0.5F * sa, 0.5F * da); });
    case VK_BLEND_OP_INVERT_OVG_EXT:
      return each(fma(-sa, da, sa + da), [&](Float, Float d) { return fma(sa, 1.0F - d, (1.0F - sa) * d); });
    case VK_BLEND_OP_RED_EXT: return {source[0], destination[1], destination[2], da};
    case VK_BLEND_OP_GREEN_EXT: return {destination[0], source[1], destination[2], da};
    default: return {destination[0], destination[1], source[2], da};
  }
}

}  // namespace

Color blendAdvanced(const ColorKey& key, const Color& source, const Color& destination) {
  const VkBlendOp op = key.blend.colorBlendOp;
  const AdvancedBlend& parameters = key.advanced;
  const bool takesPremultiplied = op >= VK_BLEND_OP_PLUS_EXT;
  const auto operand = [&](const Color& color, bool isPremultiplied) {
    if (isPremultiplied == takesPremultiplied) return color;
    return isPremultiplied ? unpremultiplied(color) : premultiplied(color);
  };
  const Color s = operand(source, parameters.sourcePremultiplied);
  const Color d = operand(destination, parameters.destinationPremultiplied);
  Color result = takesPremultiplied ? blendPremultiplied(op, s, d) : blendByRegion(key, s, d);
  if (!parameters.destinationPremultiplied) result = unpremultiplied(result);
  for (Float& value : result) value = parameters.clampsResult ? clamp(value, 0.0F, 1.0F) : ir::canonical(value);
  return result;
}

}  // namespace swivel::raster
