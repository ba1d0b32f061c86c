// Samplers with a choice of cubic weights, and with the range clamp.
#include <algorithm>
#include <cstring>

#include "tools/cli/conform/cases/case.hpp"
#include "tools/cli/conform/cases/comparison.hpp"
#include "tools/lib/glsl/glsl.hpp"
#include "tools/lib/scenes/transfers/cubic_kernel.hpp"
#include "tools/lib/scenes/transfers/surface.hpp"

namespace swivel::conform {

using namespace client;

namespace {

constexpr uint32_t kSize = 8;
// Each position is then a whole number of sixteenths of a texel, which every device can hold.
constexpr uint32_t kEnlargement = 8;
constexpr uint32_t kResultSize = kSize * kEnlargement;
constexpr float kTolerance = 2.0F / 255;

constexpr const char* kShader = R"(
    layout(binding = 0) uniform sampler2D picture;
    layout(binding = 1) buffer Results { vec4 results[]; };
    void main() {
      uvec2 at = gl_WorkGroupID.xy;
      results[at.y * gl_NumWorkGroups.x + at.x] = textureLod(picture, (vec2(at) + 0.5) / vec2(gl_NumWorkGroups), 0);
    })";

// With repeating addresses.
float modelled(const Picture& source, uint32_t x, uint32_t y, int channel, VkCubicFilterWeightsQCOM weights,
               bool clamps) {
  const auto positionOf = [](uint32_t index) { return (index + 0.5) / kEnlargement - 0.5 + kSize; };
  double sum = 0;
  double least = 1;
  double greatest = 0;
  for (uint32_t tap = 0; tap < 16; ++tap) {
    const uint32_t column = uint32_t(positionOf(x)) - 1 + tap % 4;
    const uint32_t row = uint32_t(positionOf(y)) - 1 + tap / 4;
    const double value = source.texel(column % kSize, row % kSize)[channel] / 255.0;
    sum += value * transfers::cubicKernel(weights, positionOf(x) - column) *
           transfers::cubicKernel(weights, positionOf(y) - row);
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  return float(clamps ? std::clamp(sum, least, greatest) : sum);
}

// Steps between two middling values, which a cubic filter overshoots without leaving the format's range.
Picture steps() {
  Picture picture{kSize, kSize, 4};
  for (uint32_t index = 0; index < picture.bytes.size(); ++index) {
    const uint32_t x = index / 4 % kSize;
    const uint32_t y = index / 4 / kSize;
    picture.bytes[index] = (x + index % 4) / 3 % 2 != y / 2 % 2 ? 170 : 85;
  }
  return picture;
}

Picture sampled(const Device& device, const Picture& source, const VkSamplerCreateInfo& info) {
  const transfers::Surface surface{.extent = {kSize, kSize}};
  const Image image = surface.createImage(device, source, VK_IMAGE_USAGE_SAMPLED_BIT,
                                          VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_CUBIC_BIT_EXT);
  const Owned<VkSampler> sampler = createSampler(device, info);
  Picture picture{kResultSize, kResultSize, 4 * sizeof(float)};
  const Buffer results(device, picture.bytes.size());
  const DescriptorSet set(device, {sampledTexture(image.view(), sampler), storageBuffer(results)});
  const Pipeline pipeline(device, {glsl::compileGlsl(VK_SHADER_STAGE_COMPUTE_BIT, kShader), {&set}});
  device.run([&](VkCommandBuffer commands) {
    pipeline.bind(commands);
    vkCmdDispatch(commands, kResultSize, kResultSize, 1);
  });
  picture.bytes = results.read();
  return picture;
}

Result check(const Device& device, VkCubicFilterWeightsQCOM weights, bool clamps) {
  const VkSamplerCubicWeightsCreateInfoQCOM choice{VK_STRUCTURE_TYPE_SAMPLER_CUBIC_WEIGHTS_CREATE_INFO_QCOM, nullptr,
                                                   weights};
  const VkSamplerReductionModeCreateInfo clamp{VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, nullptr,
                                               VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE_RANGECLAMP_QCOM};
  VkSamplerCreateInfo info = samplerInfo(VK_FILTER_NEAREST);
  info.pNext = clamps ? static_cast<const void*>(&clamp) : &choice;
  info.magFilter = info.minFilter = VK_FILTER_CUBIC_EXT;
  const Picture source = steps();
  const Picture actual = sampled(device, source, info);

  Picture expected = actual;
  auto* values = reinterpret_cast<float*>(expected.bytes.data());
  for (uint32_t index = 0; index < 4 * kResultSize * kResultSize; ++index)
    values[index] = modelled(source, index / 4 % kResultSize, index / 4 / kResultSize, int(index % 4), weights, clamps);
  const auto isAllowed = [&](uint32_t x, uint32_t y) {
    const auto* got = reinterpret_cast<const float*>(actual.texel(x, y));
    return std::equal(got, got + 4, reinterpret_cast<const float*>(expected.texel(x, y)),
                      [](float a, float b) { return std::abs(a - b) <= kTolerance; });
  };
  return resultOf({expected, actual, Texels::Floats, isAllowed}, "the samples");
}

}  // namespace

void addCubicSamplerCases(Cases& cases) {
  const CaseGroup weighted{cases,
                           "extension.cubic_weights",
                           VK_QCOM_FILTER_CUBIC_WEIGHTS_EXTENSION_NAME,
                           "A cubic sampler weighs 4x4 texels by the spline that it was created with.",
                           {VK_EXT_FILTER_CUBIC_EXTENSION_NAME}};
  for (const transfers::NamedWeights& each : transfers::kCubicWeights) {
    weighted.add(each.name, kIdentityOnly,
                 [=](Fixture& fixture, int) { return check(fixture.device, each.weights, false); });
  }
  const CaseGroup clamped{cases,
                          "extension.cubic_clamp",
                          VK_QCOM_FILTER_CUBIC_CLAMP_EXTENSION_NAME,
                          "The range clamp keeps a cubic sample between the least and the greatest of its texels.",
                          {VK_EXT_FILTER_CUBIC_EXTENSION_NAME}};
  clamped.add("catmull_rom", kIdentityOnly, [](Fixture& fixture, int) {
    return check(fixture.device, VK_CUBIC_FILTER_WEIGHTS_CATMULL_ROM_QCOM, true);
  });
}

}  // namespace swivel::conform
