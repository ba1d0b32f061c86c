// Every advanced blend operation, against the specification's formulas in double precision.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "tests/support/loader_test.hpp"

namespace swivel::test {
namespace {

using namespace client;
using Rgb = std::array<double, 3>;
using Rgba = std::array<double, 4>;
using Texel = std::array<float, 4>;

double lum(const Rgb& c) { return 0.30 * c[0] + 0.59 * c[1] + 0.11 * c[2]; }
double sat(const Rgb& c) { return std::ranges::max(c) - std::ranges::min(c); }

Rgb setLum(Rgb c, const Rgb& from) {
  const double shift = lum(from) - lum(c);
  for (double& v : c) v += shift;
  const double l = lum(c), low = std::ranges::min(c), high = std::ranges::max(c);
  for (double& v : c) {
    if (low < 0) v = l + (v - l) * l / (l - low);
    if (high > 1) v = l + (v - l) * (1 - l) / (high - l);
  }
  return c;
}

Rgb setSat(Rgb c, const Rgb& from) {
  const double low = std::ranges::min(c), range = sat(c);
  for (double& v : c) v = range > 0 ? (v - low) * sat(from) / range : 0;
  return c;
}

// X, Y and Z, and f for one channel.
std::pair<std::string_view, double> separable(VkBlendOp op, double s, double d) {
  using std::max, std::min;
  const auto all = [](double f) { return std::pair<std::string_view, double>("111", f); };
  switch (op) {
    case VK_BLEND_OP_ZERO_EXT: return {"000", 0};
    case VK_BLEND_OP_SRC_EXT: return {"110", s};
    case VK_BLEND_OP_DST_EXT: return {"101", d};
    case VK_BLEND_OP_SRC_OVER_EXT: return all(s);
    case VK_BLEND_OP_DST_OVER_EXT: return all(d);
    case VK_BLEND_OP_SRC_IN_EXT: return {"100", s};
    case VK_BLEND_OP_DST_IN_EXT: return {"100", d};
    case VK_BLEND_OP_SRC_OUT_EXT: return {"010", 0};
    case VK_BLEND_OP_DST_OUT_EXT: return {"001", 0};
    case VK_BLEND_OP_SRC_ATOP_EXT: return {"101", s};
    case VK_BLEND_OP_DST_ATOP_EXT: return {"110", d};
    case VK_BLEND_OP_XOR_EXT: return {"011", 0};
    case VK_BLEND_OP_MULTIPLY_EXT: return all(s * d);
    case VK_BLEND_OP_SCREEN_EXT: return all(s + d - s * d);
    case VK_BLEND_OP_OVERLAY_EXT: return all(d <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d));
    case VK_BLEND_OP_DARKEN_EXT: return all(min(s, d));
    case VK_BLEND_OP_LIGHTEN_EXT: return all(max(s, d));
    case VK_BLEND_OP_COLORDODGE_EXT: return all(d <= 0 ? 0 : s < 1 ? min(1.0, d / (1 - s)) : 1);
    case VK_BLEND_OP_COLORBURN_EXT: return all(d >= 1 ? 1 : s > 0 ? 1 - min(1.0, (1 - d) / s) : 0);
    case VK_BLEND_OP_HARDLIGHT_EXT: return all(s <= 0.5 ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d));
    case VK_BLEND_OP_SOFTLIGHT_EXT:
      if (s <= 0.5) return all(d - (1 - 2 * s) * d * (1 - d));
      return all(d + (2 * s - 1) * (d <= 0.25 ? d * ((16 * d - 12) * d + 3) : std::sqrt(d) - d));
    case VK_BLEND_OP_DIFFERENCE_EXT: return all(std::abs(d - s));
    case VK_BLEND_OP_EXCLUSION_EXT: return all(s + d - 2 * s * d);
    case VK_BLEND_OP_INVERT_EXT: return {"101", 1 - d};
    case VK_BLEND_OP_INVERT_RGB_EXT: return {"101", s * (1 - d)};
    case VK_BLEND_OP_LINEARDODGE_EXT: return all(s + d <= 1 ? s + d : 1);
    case VK_BLEND_OP_LINEARBURN_EXT: return all(s + d > 1 ? s + d - 1 : 0);
    case VK_BLEND_OP_VIVIDLIGHT_EXT:
      if (s <= 0 || s >= 1) return all(s >= 1);
      return all(s < 0.5 ? 1 - min(1.0, (1 - d) / (2 * s)) : min(1.0, d / (2 * (1 - s))));
    case VK_BLEND_OP_LINEARLIGHT_EXT: return all(2 * s + d > 2 ? 1 : 2 * s + d > 1 ? 2 * s + d - 1 : 0);
    case VK_BLEND_OP_PINLIGHT_EXT: return all(2 * s - 1 > d ? (s < 0.5 ? 0 : 2 * s - 1) : s < 0.5 * d ? 2 * s : d);
    case VK_BLEND_OP_HARDMIX_EXT: return all(s + d >= 1);
    default: return all(0);
  }
}

Rgba byRegion(const VkColorBlendAdvancedEXT& blend, const Rgb& s, double sa, const Rgb& d, double da) {
  using std::max, std::min;
  Rgb p = {sa * da, sa * (1 - da), da * (1 - sa)};
  if (blend.blendOverlap == VK_BLEND_OVERLAP_CONJOINT_EXT) p = {min(sa, da), max(sa - da, 0.0), max(da - sa, 0.0)};
  if (blend.blendOverlap == VK_BLEND_OVERLAP_DISJOINT_EXT)
    p = {max(sa + da - 1, 0.0), min(sa, 1 - da), min(da, 1 - sa)};
  const std::array hsl = {setLum(setSat(s, d), d), setLum(setSat(d, s), d), setLum(s, d), setLum(d, s)};
  const VkBlendOp op = blend.advancedBlendOp;
  Rgba result{};
  for (size_t i = 0; i < 3; ++i) {
    auto [xyz, f] = separable(op, s[i], d[i]);
    if (op >= VK_BLEND_OP_HSL_HUE_EXT) f = hsl[op - VK_BLEND_OP_HSL_HUE_EXT][i];
    const int x = xyz[0] - '0', y = xyz[1] - '0', z = xyz[2] - '0';
    result[i] = f * p[0] + y * s[i] * p[1] + z * d[i] * p[2];
    result[3] = x * p[0] + y * p[1] + z * p[2];
  }
  return result;
}

// One colour channel, and alpha.
std::pair<double, double> additional(VkBlendOp op, int channel, double s, double sa, double d, double da) {
  using std::max, std::min;
  const double sum = min(1.0, sa + da);
  switch (op) {
    case VK_BLEND_OP_PLUS_EXT: return {s + d, sa + da};
    case VK_BLEND_OP_PLUS_CLAMPED_EXT: return {min(1.0, s + d), sum};
    case VK_BLEND_OP_PLUS_CLAMPED_ALPHA_EXT: return {min(sum, s + d), sum};
    case VK_BLEND_OP_PLUS_DARKER_EXT: return {max(0.0, sum - ((sa - s) + (da - d))), sum};
    case VK_BLEND_OP_MINUS_EXT: return {d - s, da - sa};
    case VK_BLEND_OP_MINUS_CLAMPED_EXT: return {max(0.0, d - s), max(0.0, da - sa)};
    case VK_BLEND_OP_CONTRAST_EXT: return {da / 2 + 2 * (d - da / 2) * (s - sa / 2), da};
    case VK_BLEND_OP_INVERT_OVG_EXT: return {sa * (1 - d) + (1 - sa) * d, sa + da - sa * da};
    default: return {op - VK_BLEND_OP_RED_EXT == channel ? s : d, da};
  }
}

Rgb straight(const Texel& texel, bool premultiplied) {
  Rgb color = {texel[0], texel[1], texel[2]};
  for (double& v : color) v = !premultiplied ? v : texel[3] == 0 ? 0 : v / texel[3];
  return color;
}

Rgba model(const VkColorBlendAdvancedEXT& blend, const Texel& source, const Texel& destination) {
  const Rgb s = straight(source, blend.srcPremultiplied), d = straight(destination, blend.dstPremultiplied);
  const double sa = source[3], da = destination[3];
  Rgba result{};
  if (blend.advancedBlendOp < VK_BLEND_OP_PLUS_EXT) result = byRegion(blend, s, sa, d, da);
  for (int i = 0; i < 3 && blend.advancedBlendOp >= VK_BLEND_OP_PLUS_EXT; ++i)
    std::tie(result[i], result[3]) = additional(blend.advancedBlendOp, i, s[i] * sa, sa, d[i] * da, da);
  for (size_t i = 0; i < 3 && !blend.dstPremultiplied; ++i) result[i] = result[3] == 0 ? 0 : result[i] / result[3];
  for (double& v : result) v = blend.clampResults ? std::clamp(v, 0.0, 1.0) : v;
  return result;
}

constexpr VkExtent2D kExtent = {16, 16};

// Premultiplied colours in sixteenths, so that the ends and the middle of each range are met exactly.
std::vector<Texel> colors(uint32_t seed) {
  std::mt19937 random(seed);
  const auto sixteenths = [&] { return float(random() % 17) / 16; };
  std::vector<Texel> texels(size_t{kExtent.width} * kExtent.height);
  for (Texel& texel : texels) {
    const float alpha = sixteenths();
    texel = {sixteenths() * alpha, sixteenths() * alpha, sixteenths() * alpha, alpha};
  }
  return texels;
}

class AdvancedBlend : public LoaderTest {
 protected:
  void expectModel(const VkColorBlendAdvancedEXT& blend) {
    SCOPED_TRACE(fmt::format("operation {}, overlap {}, premultiplied {} {}",
                             blend.advancedBlendOp - VK_BLEND_OP_ZERO_EXT, int(blend.blendOverlap),
                             blend.srcPremultiplied, blend.dstPremultiplied));
    target.upload({reinterpret_cast<const uint8_t*>(destinations.data()), destinations.size() * sizeof(Texel)});
    device.run([&](VkCommandBuffer commands) {
      pass.begin(commands);
      pipeline.bind(commands);
      SWIVEL_COMMAND(device, vkCmdSetColorBlendAdvancedEXT)(commands, 0, 1, &blend);
      vkCmdDraw(commands, 3, 1, 0, 0);
      vkCmdEndRenderPass(commands);
    });
    const Picture picture = target.readBack();
    recordForMatrix(picture.bytes);
    for (size_t index = 0; index < sources.size(); ++index) {
      const Rgba expected = model(blend, sources[index], destinations[index]);
      for (size_t channel = 0; channel < 4; ++channel) {
        ASSERT_NEAR(reinterpret_cast<const Texel*>(picture.bytes.data())[index][channel], expected[channel], 2e-5)
            << "texel " << index << ", channel " << channel;
      }
    }
  }

  const std::vector<Texel> sources = colors(1);
  const std::vector<Texel> destinations = colors(2);
  const Buffer buffer{device, sources};
  const DescriptorSet set{device, {storageBuffer(buffer)}};
  const Image target{device, {.format = VK_FORMAT_R32G32B32A32_SFLOAT, .extent = kExtent}};
  const RenderPass pass{device, {.attachments = {{.image = &target, .load = VK_ATTACHMENT_LOAD_OP_LOAD}}}};
  const Pipeline pipeline{
      device,
      pass,
      {.vertex = compileGlsl(
           VK_SHADER_STAGE_VERTEX_BIT,
           "void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1); }"),
       .fragment = compileGlsl(VK_SHADER_STAGE_FRAGMENT_BIT, R"(
           layout(binding = 0) readonly buffer Sources { vec4 sources[]; };
           layout(location = 0) out vec4 color;
           void main() { color = sources[int(gl_FragCoord.y) * 16 + int(gl_FragCoord.x)]; })"),
       .sets = {&set},
       .blends = {{.blendEnable = VK_TRUE, .colorWriteMask = kAllChannels}},
       .dynamic = {VK_DYNAMIC_STATE_COLOR_BLEND_ADVANCED_EXT}}};
};

TEST_F(AdvancedBlend, EveryOperationFollowsItsFormula) {
  for (int op = VK_BLEND_OP_ZERO_EXT; op <= VK_BLEND_OP_BLUE_EXT; ++op) {
    expectModel({VkBlendOp(op), VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_UNCORRELATED_EXT});
    expectModel({VkBlendOp(op), VK_FALSE, VK_TRUE, VK_BLEND_OVERLAP_DISJOINT_EXT});
    expectModel({VkBlendOp(op), VK_TRUE, VK_FALSE, VK_BLEND_OVERLAP_CONJOINT_EXT});
  }
}

TEST_F(AdvancedBlend, ClampsFloatResultsOnRequest) {
  for (const VkBlendOp op : {VK_BLEND_OP_PLUS_EXT, VK_BLEND_OP_MINUS_EXT})
    expectModel({op, VK_TRUE, VK_TRUE, VK_BLEND_OVERLAP_UNCORRELATED_EXT, VK_TRUE});
}

}  // namespace
}  // namespace swivel::test
