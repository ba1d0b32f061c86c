// VK_KHR_fragment_shading_rate, against a model of "Combining the Fragment Shading Rates".
#include <bit>

#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/support.hpp"

namespace swivel::render {
namespace {

using Combiner = VkFragmentShadingRateCombinerOpKHR;
constexpr Combiner kKeep = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
constexpr Combiner kReplace = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR;
constexpr Combiner kMin = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MIN_KHR;
constexpr Combiner kMax = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MAX_KHR;
constexpr Combiner kMultiply = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_MUL_KHR;

VkExtent2D decoded(uint32_t rate) { return {1U << (rate >> 2), 1U << (rate & 3)}; }
uint32_t encoded(VkExtent2D size) { return std::countr_zero(size.width) << 2 | std::countr_zero(size.height); }

// The largest and then the squarest rate on offer that fits. Of a wide and a tall one the wide is listed first.
VkExtent2D clamped(VkExtent2D wanted, const Sample& s) {
  static const auto offered = offeredRates(s.device);
  VkExtent2D best = {1, 1};
  const auto merit = [](VkExtent2D size) { return 16 * size.width * size.height - size.width - size.height; };
  for (const VkPhysicalDeviceFragmentShadingRateKHR& rate : offered) {
    const VkExtent2D size = rate.fragmentSize;
    const bool fits = size.width <= wanted.width && size.height <= wanted.height && (rate.sampleCounts & s.samples);
    if (fits && merit(size) > merit(best)) best = size;
  }
  return best;
}

VkExtent2D combined(Combiner op, VkExtent2D first, VkExtent2D second, const Sample& s) {
  return clamped(combine(op, clamped(first, s), clamped(second, s)), s);
}

// Shows each fragment's centre, its rate, and the step between neighbours that derivatives see.
Scene rated(std::string name, ShadingRate rate, std::optional<VkExtent2D> primitive = {},
            std::optional<VkExtent2D> texel = {}) {
  rate.primitive = primitive.value_or(rate.primitive);
  const auto model = [=](const Sample& s) {
    const VkExtent2D attachment = decoded(texel ? attachmentRate(s.x / texel->width, s.y / texel->height) : 0);
    const VkExtent2D first = combined(rate.withPrimitive, rate.size, rate.primitive, s);
    const VkExtent2D size = combined(rate.withAttachment, first, attachment, s);
    const auto twiceCentre = [](uint32_t pixel, uint32_t step) { return pixel / step * step * 2 + step; };
    return Vec4{lowByte(9 * twiceCentre(s.x, size.width)), lowByte(9 * twiceCentre(s.y, size.height)),
                float(encoded(size)) / 16, float(4 * size.width + size.height) / 32};
  };
  Scene scene = modelled(std::move(name), R"(
      color = vec4((uvec2(gl_FragCoord.xy * 18) & 255) / 255.0, gl_ShadingRateEXT / 16.0, (4 * dFdx(place.x) + dFdy(place.y)) / 32);)",
                         model);
  scene.draws[0].rate = rate;
  if (primitive) scene.draws[0].vertex = "gl_PrimitiveShadingRateEXT = " + std::to_string(encoded(*primitive)) + ";";
  scene.rateTexel = texel;
  return scene;
}

std::vector<Scene> pipelineRateScenes() {
  std::vector<Scene> scenes;
  for (const uint32_t width : {1, 2, 4}) {
    for (const uint32_t height : {1, 2, 4}) scenes.push_back(shadingRateScene({width, height}));
  }
  scenes.push_back(rated("Dynamic", {{1, 2}}));
  scenes.back().draws[0].dynamic = true;
  return scenes;
}

}  // namespace

Scene shadingRateScene(VkExtent2D size) {
  return rated("Pipeline" + std::to_string(size.width) + "x" + std::to_string(size.height), {size});
}

std::vector<Scene> shadingRateScenes() {
  return joined({pipelineRateScenes(),
                 {
                     rated("PrimitiveIgnored", {{2, 1}, kKeep}, {{1, 2}}),
                     rated("PrimitiveReplaces", {{2, 1}, kReplace}, {{2, 4}}),
                     rated("PrimitiveLeast", {{2, 1}, kMin}, {{2, 2}}),
                     rated("PrimitiveGreatest", {{2, 1}, kMax}, {{1, 2}}),
                     rated("PrimitiveMultiplies", {{2, 1}, kMultiply}, {{2, 2}}),
                     rated("AttachmentReplaces", {{2, 2}, kKeep, kReplace}, {}, {{8, 8}}),
                     rated("AttachmentLeast", {{2, 2}, kKeep, kMin}, {}, {{16, 8}}),
                     rated("AttachmentGreatest", {{1, 1}, kReplace, kMax}, {{1, 2}}, {{8, 16}}),
                     rated("AttachmentMultiplies", {{2, 1}, kKeep, kMultiply}, {}, {{8, 8}}),
                 }});
}

}  // namespace swivel::render
