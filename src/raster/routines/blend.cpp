#include "raster/routines/blend.hpp"

#include <algorithm>

#include "raster/routines/advanced_blend.hpp"
#include "raster/routines/blend_probe.hpp"
#include "raster/routines/variant_rounding.hpp"

namespace swivel::raster {
namespace {

constexpr uint32_t kAlpha = 3;

Color asColor(const texture::Texel& texel) {
  return {ir::as<Float>(texel[0]), ir::as<Float>(texel[1]), ir::as<Float>(texel[2]), ir::as<Float>(texel[3])};
}

class Blender {
 public:
  Blender(const image::FormatInfo& format, const ColorOutput& output, const texture::Texel& destination)
      : format_(format),
        source_(asColor(output.source)),
        secondSource_(asColor(output.secondSource)),
        destination_(asColor(destination)) {
    for (uint32_t channel = 0; channel < 4; ++channel) {
      source_[channel] = inRange(source_[channel]);
      secondSource_[channel] = inRange(secondSource_[channel]);
      constant_[channel] = inRange(blendConstant(channel));
    }
  }

  texture::Texel blend(const ColorKey& key) const {
    const VkPipelineColorBlendAttachmentState& state = key.blend;
    texture::Texel result;
    if (isAdvanced(state.colorBlendOp)) {
      std::ranges::transform(blendAdvanced(key, source_, destination_), result.begin(), ir::as<UInt, Float>);
      return result;
    }
    for (uint32_t channel = 0; channel < kAlpha; ++channel) {
      result[channel] = combine(channel, state.colorBlendOp, state.srcColorBlendFactor, state.dstColorBlendFactor);
    }
    result[kAlpha] = combine(kAlpha, state.alphaBlendOp, state.srcAlphaBlendFactor, state.dstAlphaBlendFactor);
    return result;
  }

 private:
  Float inRange(Float value) const {
    switch (format_.numeric) {
      case image::Numeric::Unorm:
      case image::Numeric::Srgb: return clamp(value, 0.0F, 1.0F);
      case image::Numeric::Snorm: return clamp(value, -1.0F, 1.0F);
      default: return value;
    }
  }

  // On a signed format this can reach 2. The specification's text would clamp it, but the Khronos suite requires that
  // it is not clamped, so that is what conformant hardware does.
  static Float oneMinus(Float value) { return 1.0F - value; }

  Float factor(VkBlendFactor which, uint32_t channel) const {
    switch (which) {
      case VK_BLEND_FACTOR_SRC_COLOR: return source_[channel];
      case VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR: return oneMinus(source_[channel]);
      case VK_BLEND_FACTOR_DST_COLOR: return destination_[channel];
      case VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR: return oneMinus(destination_[channel]);
      case VK_BLEND_FACTOR_SRC_ALPHA: return source_[kAlpha];
      case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA: return oneMinus(source_[kAlpha]);
      case VK_BLEND_FACTOR_DST_ALPHA: return destination_[kAlpha];
      case VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA: return oneMinus(destination_[kAlpha]);
      case VK_BLEND_FACTOR_CONSTANT_COLOR: return constant_[channel];
      case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_COLOR: return oneMinus(constant_[channel]);
      case VK_BLEND_FACTOR_CONSTANT_ALPHA: return constant_[kAlpha];
      case VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA: return oneMinus(constant_[kAlpha]);
      case VK_BLEND_FACTOR_SRC1_COLOR: return secondSource_[channel];
      case VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR: return oneMinus(secondSource_[channel]);
      case VK_BLEND_FACTOR_SRC1_ALPHA: return secondSource_[kAlpha];
      case VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA: return oneMinus(secondSource_[kAlpha]);
      case VK_BLEND_FACTOR_SRC_ALPHA_SATURATE:
        return channel == kAlpha ? Float(1.0F) : min(source_[kAlpha], 1.0F - destination_[kAlpha]);
      default: return 1.0F;
    }
  }

  UInt combine(uint32_t channel, VkBlendOp op, VkBlendFactor sourceFactor, VkBlendFactor destinationFactor) const {
    Float source = source_[channel];
    Float destination = destination_[channel];
    if (op == VK_BLEND_OP_MIN) return ir::as<UInt>(min(source, destination));
    if (op == VK_BLEND_OP_MAX) return ir::as<UInt>(max(source, destination));
    if (op == VK_BLEND_OP_SUBTRACT) destination = -destination;
    if (op == VK_BLEND_OP_REVERSE_SUBTRACT) source = -source;
    // A zero factor drops its term, so that an infinity there does not make the sum NaN.
    const Float sourceTerm =
        sourceFactor == VK_BLEND_FACTOR_ZERO ? Float(0.0F) : source * factor(sourceFactor, channel);
    if (destinationFactor == VK_BLEND_FACTOR_ZERO) return ir::as<UInt>(sourceTerm);
    return ir::as<UInt>(fma(destination, factor(destinationFactor, channel), sourceTerm));
  }

  const image::FormatInfo& format_;
  Color source_;
  Color secondSource_;
  Color destination_;
  Color constant_;
};

// Whether one is "one minus" the other. Such factors are neighbours in the enumeration.
bool areComplements(VkBlendFactor a, VkBlendFactor b) {
  const auto [plain, complement] = std::minmax(a, b);
  const bool evenIsPlain = plain <= VK_BLEND_FACTOR_SRC_ALPHA_SATURATE;
  return complement == plain + 1 && (plain % 2 == 0) == evenIsPlain && plain != VK_BLEND_FACTOR_SRC_ALPHA_SATURATE;
}

// With colours and factors from 0 to 1, a sum cannot pass 1 if a term is absent, or has the complement of the other's
// colour or factor as its own factor.
bool sumMayPassOne(VkBlendFactor source, VkBlendFactor destination, bool isAlpha) {
  if (source == VK_BLEND_FACTOR_ZERO || destination == VK_BLEND_FACTOR_ZERO) return false;
  if (source == VK_BLEND_FACTOR_ONE_MINUS_DST_COLOR || destination == VK_BLEND_FACTOR_ONE_MINUS_SRC_COLOR) return false;
  if (isAlpha && (source == VK_BLEND_FACTOR_ONE_MINUS_DST_ALPHA || destination == VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA))
    return false;
  return !areComplements(source, destination);
}

texture::OutOfRange outOfRangeAfter(const VkPipelineColorBlendAttachmentState& state) {
  if (!state.blendEnable || isAdvanced(state.colorBlendOp)) return {};
  texture::OutOfRange result{0, 0};
  const auto note = [&](uint32_t channels, VkBlendOp op, VkBlendFactor source, VkBlendFactor destination) {
    if (op == VK_BLEND_OP_MIN || op == VK_BLEND_OP_MAX) return;
    if (op != VK_BLEND_OP_ADD) result.belowZero |= channels;
    if (op != VK_BLEND_OP_SUBTRACT && op != VK_BLEND_OP_REVERSE_SUBTRACT &&
        sumMayPassOne(source, destination, channels == VK_COLOR_COMPONENT_A_BIT)) {
      result.aboveOne |= channels;
    }
  };
  note(VK_COLOR_COMPONENT_A_BIT - 1, state.colorBlendOp, state.srcColorBlendFactor, state.dstColorBlendFactor);
  note(VK_COLOR_COMPONENT_A_BIT, state.alphaBlendOp, state.srcAlphaBlendFactor, state.dstAlphaBlendFactor);
  return result;
}

texture::Texel colorToWrite(const ColorKey& key, const image::FormatInfo& format, const ColorOutput& output,
                            const texture::TexelWords& stored) {
  if (!key.blend.blendEnable) return varyRounding(format, output.source, nullptr);
  const texture::Texel destination = texture::decodeTexel(format, stored);
  return varyRounding(format, Blender(format, output, destination).blend(key), &destination);
}

// The four bits of a VkLogicOp are its truth table.
UInt applyLogicOp(VkLogicOp op, UInt source, UInt destination) {
  if (op == VK_LOGIC_OP_COPY) return source;
  const std::array<UInt, 4> terms = {source & destination, source & ~destination, ~source & destination,
                                     ~(source | destination)};
  UInt result = 0U;
  for (uint32_t term = 0; term < terms.size(); ++term) {
    if (op >> term & 1) result = result | terms[term];
  }
  return result;
}

// The bits of one word that belong to channels outside the write mask.
uint32_t keptBits(const image::FormatInfo& format, VkColorComponentFlags writeMask, uint32_t word) {
  uint32_t kept = 0;
  for (uint32_t index = 0; index < 4; ++index) {
    const image::Channel channel = format.channels[index];
    if ((writeMask >> index & 1) != 0 || channel.offset / 32U != word) continue;
    kept |= uint32_t((uint64_t{1} << channel.bits) - 1) << channel.offset % 32;
  }
  return kept;
}

}  // namespace

void writeColor(const ColorKey& key, const Block& block, const Coverage& coverage, const ColorOutput& output) {
  const image::FormatInfo& format = image::formatInfo(key.target.format);
  for (const SampleCoverage& sample : coverage) {
    const Pointer at = block.texels(key.target.region, sample.index);
    const auto wordAt = [&](uint32_t word) { return at + size_t(word) * kVectorBytes; };
    texture::TexelWords stored;
    for (uint32_t word = 0; word < format.wordCount(); ++word) stored[word] = ir::load<UInt>(wordAt(word));

    const texture::Texel color = colorToWrite(key, format, output, stored);
    const texture::TexelWords encoded = texture::encodeTexel(format, color, outOfRangeAfter(key.blend));

    texture::TexelWords merged;
    for (uint32_t word = 0; word < format.wordCount(); ++word) {
      const uint32_t kept = keptBits(format, key.blend.colorWriteMask, word);
      merged[word] = (applyLogicOp(key.logicOp, encoded[word], stored[word]) & ~kept) | (stored[word] & kept);
      ir::store(wordAt(word), select(sample.covered, merged[word], stored[word]));
    }
    probeColorWrite(key, output, sample, {stored, color, merged});
  }
}

}  // namespace swivel::raster
