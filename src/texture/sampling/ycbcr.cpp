#include "texture/sampling/ycbcr.hpp"

#include "texture/sampling/converted_view.hpp"
#include "texture/sampling/filter.hpp"

namespace swivel::texture::sampling {
namespace {

using ir::as;
using ir::Float;
using ir::UInt;

enum Component { kCr, kLuma, kCb };

BoundView planeOf(const BoundView& view, const PlaneLayout& layout, uint32_t plane) {
  const ViewKey key{.format = layout.formats[plane],
                    .swizzle = packSwizzle({}),
                    .singleLevel = view.key.singleLevel,
                    .hasMinLod = view.key.hasMinLod};
  return {{key, view.address + uint64_t{plane * sizeof(ImageView)}, view.memory}};
}

// The specification's "Implicit Reconstruction". It lets the nearest filter ignore where chroma is sited.
Texel sampleChroma(const ImageOperation& luma, const BoundView& view, BoundSampler sampler, const PlaneLayout& layout,
                   uint32_t plane) {
  ImageOperation operation{.form = luma.form, .request = {.coordinates = luma.request.coordinates, .lod = 0.0F}};
  const std::array<bool, 2> cosited{view.key.cositedX != 0, view.key.cositedY != 0};
  for (uint32_t axis = 0; axis < cosited.size(); ++axis) {
    if (!view.key.linearChroma || !layout.halved[axis] || !cosited[axis]) continue;
    Float& coordinate = operation.request.coordinates[axis];
    coordinate = coordinate + 0.5F / toFloat(view.level(0U).extent[axis]);
  }
  sampler.key.linearMagnification = sampler.key.linearMinification = view.key.linearChroma;
  return sample(operation, planeOf(view, layout, plane), sampler);
}

// Samples each plane, and gives the format's components before their swizzle.
Texel reconstruct(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  const PlaneLayout layout(view.format());
  std::array<Texel, 3> planes;
  for (uint32_t plane = 0; plane < layout.count; ++plane) {
    const bool subsampled = plane > 0 && layout.halved[0] && operation.form.axes() >= 2;
    planes[plane] = subsampled ? sampleChroma(operation, view, sampler, layout, plane)
                               : sample(operation, planeOf(view, layout, plane), sampler);
  }
  Texel texel;
  for (size_t component = 0; component < texel.size(); ++component)
    texel[component] = planes[layout.sources[component].plane][layout.sources[component].channel];
  return texel;
}

// Of the channel that the swizzle brings to a component.
uint32_t bitsOf(const BoundView& view, Component component) {
  const PlaneLayout layout(view.format());
  const uint32_t swizzled = view.key.sourceOf(component) - VK_COMPONENT_SWIZZLE_R;
  const PlaneLayout::Source source = layout.sources[swizzled < layout.sources.size() ? swizzled : uint32_t{component}];
  const uint32_t bits = image::formatInfo(layout.formats[source.plane]).channels[source.channel].bits;
  // Only a full range may have a missing channel, whose chroma is then centred as if it had eight bits.
  return bits > 0 ? bits : 8;
}

// To 0..1 for luma, and to -0.5..0.5 for chroma.
Float expandRange(Float value, const BoundView& view, Component component) {
  const auto codes = double(uint64_t{1} << bitsOf(view, component));
  const double largest = codes - 1;
  if (!view.key.narrowRange) return component == kLuma ? value : value - float(codes / 2 / largest);
  const double zero = component == kLuma ? 16 : 128;
  const double span = component == kLuma ? 219 : 224;
  return fma(value, float(largest / (span * codes / 256)), float(-zero / span));
}

// The shares of red and blue in luma, from the ITU's recommendations.
std::array<double, 2> lumaWeightsOf(uint32_t model) {
  switch (model) {
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709: return {0.2126, 0.0722};
    case VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601: return {0.299, 0.114};
    default: return {0.2627, 0.0593};
  }
}

}  // namespace

Texel sampleConverted(const ImageOperation& operation, const BoundView& view, const BoundSampler& sampler) {
  const Texel encoded = view.swizzled(reconstruct(operation, view, sampler));
  if (view.key.model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY) return encoded;

  const auto expanded = [&](Component component) {
    return expandRange(as<Float>(encoded[component]), view, component);
  };
  const Float cr = expanded(kCr);
  const Float luma = expanded(kLuma);
  const Float cb = expanded(kCb);
  if (view.key.model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY)
    return {as<UInt>(cr), as<UInt>(luma), as<UInt>(cb), encoded[3]};

  const auto [red, blue] = lumaWeightsOf(view.key.model);
  const double green = 1 - red - blue;
  const double redPerCr = 2 * (1 - red);
  const double bluePerCb = 2 * (1 - blue);
  return {as<UInt>(fma(cr, float(redPerCr), luma)),
          as<UInt>(fma(cr, float(-redPerCr * red / green), fma(cb, float(-bluePerCb * blue / green), luma))),
          as<UInt>(fma(cb, float(bluePerCb), luma)), encoded[3]};
}

}  // namespace swivel::texture::sampling
