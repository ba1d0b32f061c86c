#include "raster/routines/output_use.hpp"

#include "image/format.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kAlpha = 3;
constexpr float kLargestHalf = 65504;

shader::OutputUse useOfChannel(const ColorKey& color, uint32_t channel) {
  const image::FormatInfo& format = image::formatInfo(color.target.format);
  const VkPipelineColorBlendAttachmentState& blend = color.blend;
  const VkBlendFactor factor = channel == kAlpha ? blend.srcAlphaBlendFactor : blend.srcColorBlendFactor;
  const bool isStored = (blend.colorWriteMask >> channel & 1) != 0 && format.channels[channel].bits != 0;
  const bool blendsByAlpha = blend.blendEnable && blend.srcColorBlendFactor == VK_BLEND_FACTOR_SRC_ALPHA;
  shader::OutputUse use{.consumed = (isStored && !(blend.blendEnable && factor == VK_BLEND_FACTOR_ZERO)) ||
                                    (channel == kAlpha && blendsByAlpha),
                        .scaledByAlpha = channel != kAlpha && blendsByAlpha};
  if (format.isInteger()) return use;
  using enum image::Numeric;
  const bool isFloat = format.numeric == Sfloat || format.numeric == Ufloat;
  if (!isFloat || format.channels[0].bits < 32) use.highest = isFloat ? kLargestHalf : 1;
  use.lowest = format.numeric == Sfloat || format.numeric == Snorm ? -use.highest : 0;
  return use;
}

}  // namespace

shader::OutputUse useOfOutput(const FragmentKey& key, uint32_t slot) {
  for (const ColorKey& color : key.colors) {
    if (color.target.present() && color.location == slot / 4) return useOfChannel(color, slot % 4);
  }
  return {};
}

}  // namespace swivel::raster
