#include "raster/routines/blend_probe.hpp"

#include <algorithm>

#include "raster/routines/advanced_blend.hpp"
#include "raster/trace/history.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::raster {
namespace {

namespace probe = texture::probe;
using probe::Field;

constexpr std::array kBlendOps = {"add", "subtract", "reverse_subtract", "min", "max"};
// clang-format off
constexpr std::array kAdvancedOps = {
    "zero", "src", "dst", "src_over", "dst_over", "src_in", "dst_in", "src_out", "dst_out", "src_atop", "dst_atop",
    "xor", "multiply", "screen", "overlay", "darken", "lighten", "colordodge", "colorburn", "hardlight", "softlight",
    "difference", "exclusion", "invert", "invert_rgb", "lineardodge", "linearburn", "vividlight", "linearlight",
    "pinlight", "hardmix", "hsl_hue", "hsl_saturation", "hsl_color", "hsl_luminosity", "plus", "plus_clamped",
    "plus_clamped_alpha", "plus_darker", "minus", "minus_clamped", "contrast", "invert_ovg", "red", "green", "blue"};
// clang-format on
static_assert(kAdvancedOps.size() == VK_BLEND_OP_BLUE_EXT - VK_BLEND_OP_ZERO_EXT + 1);
constexpr std::array kOverlaps = {"uncorrelated", "disjoint", "conjoint"};
constexpr std::array kFactors = {"zero",
                                 "one",
                                 "src_color",
                                 "one_minus_src_color",
                                 "dst_color",
                                 "one_minus_dst_color",
                                 "src_alpha",
                                 "one_minus_src_alpha",
                                 "dst_alpha",
                                 "one_minus_dst_alpha",
                                 "constant_color",
                                 "one_minus_constant_color",
                                 "constant_alpha",
                                 "one_minus_constant_alpha",
                                 "src_alpha_saturate",
                                 "src1_color",
                                 "one_minus_src1_color",
                                 "src1_alpha",
                                 "one_minus_src1_alpha"};
constexpr std::array kLogicOps = {
    "clear", "and",        "and_reverse", "copy",       "and_inverted",  "no_op",       "xor",  "or",
    "nor",   "equivalent", "invert",      "or_reverse", "copy_inverted", "or_inverted", "nand", "set"};

bool hasFactorBetween(const VkPipelineColorBlendAttachmentState& blend, VkBlendFactor first, VkBlendFactor last) {
  const std::array factors = {blend.srcColorBlendFactor, blend.dstColorBlendFactor, blend.srcAlphaBlendFactor,
                              blend.dstAlphaBlendFactor};
  return std::ranges::any_of(factors, [&](VkBlendFactor factor) { return factor >= first && factor <= last; });
}

probe::Fields describeAdvanced(VkBlendOp op, const AdvancedBlend& blend) {
  return {Field::choice("advanced_op", uint32_t(op - VK_BLEND_OP_ZERO_EXT), kAdvancedOps),
          Field::choice("overlap", blend.overlap, kOverlaps),
          {"source_premultiplied", Bool(blend.sourcePremultiplied != 0)},
          {"destination_premultiplied", Bool(blend.destinationPremultiplied != 0)},
          {"clamped", Bool(blend.clampsResult != 0)}};
}

probe::Fields describeEquation(const VkPipelineColorBlendAttachmentState& blend, const ColorOutput& output) {
  probe::Fields fields = {Field::choice("color_op", blend.colorBlendOp, kBlendOps),
                          Field::choice("source_color_factor", blend.srcColorBlendFactor, kFactors),
                          Field::choice("destination_color_factor", blend.dstColorBlendFactor, kFactors),
                          Field::choice("alpha_op", blend.alphaBlendOp, kBlendOps),
                          Field::choice("source_alpha_factor", blend.srcAlphaBlendFactor, kFactors),
                          Field::choice("destination_alpha_factor", blend.dstAlphaBlendFactor, kFactors)};
  if (hasFactorBetween(blend, VK_BLEND_FACTOR_CONSTANT_COLOR, VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA)) {
    fields.emplace_back("constants",
                        std::array{blendConstant(0), blendConstant(1), blendConstant(2), blendConstant(3)});
  }
  if (hasFactorBetween(blend, VK_BLEND_FACTOR_SRC1_COLOR, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA)) {
    fields.emplace_back("second_source", texture::NumberType::Float, output.secondSource);
  }
  return fields;
}

}  // namespace

void probeColorWrite(const ColorKey& key, const ColorOutput& output, const SampleCoverage& sample,
                     const ColorChange& change) {
  if (!probe::active()) return;
  const VkFormat format = key.target.format;
  probe::event("color_write",
               {{"attachment", nameOfTarget(output.target)},
                {"sample", sample.index},
                Field::color("source", image::formatInfo(format), output.source),
                Field::encoded("destination", format, change.before)},
               sample.covered);
  if (key.blend.blendEnable) {
    const VkBlendOp op = key.blend.colorBlendOp;
    probe::Fields fields = isAdvanced(op) ? describeAdvanced(op, key.advanced) : describeEquation(key.blend, output);
    fields.emplace_back("blended", texture::NumberType::Float, change.blended);
    probe::detail(fields, sample.covered);
  }
  probe::detail({key.logicOp == VK_LOGIC_OP_COPY ? Field() : Field::choice("logic_op", key.logicOp, kLogicOps),
                 Field::set("channels", key.blend.colorWriteMask), Field::encoded("result", format, change.after)},
                sample.covered);
}

}  // namespace swivel::raster
