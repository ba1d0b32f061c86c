#include "tools/lib/scenes/harness/by_hand.hpp"

#include <fmt/core.h>

namespace swivel::render {
namespace {

// A vector times the matrix is rotated back.
constexpr std::string_view kUprightInputs = R"(
#define TO_UPRIGHT(point, size) ((point - abs(mat2(rotation) * size) / 2) * mat2(rotation) + size / 2)
#define UPRIGHT_gl_FragCoord vec4(TO_UPRIGHT(gl_FragCoord.xy, frame), gl_FragCoord.zw)
#define UPRIGHT_gl_PointCoord TO_UPRIGHT(gl_PointCoord, vec2(1))
#define UPRIGHT_gl_SamplePosition TO_UPRIGHT(gl_SamplePosition, vec2(1))
#define UPRIGHT_gl_ShadingRateEXT ROTATED_RATE(gl_ShadingRateEXT)
#define UPRIGHT_dFdx(v) (rotation.x * dFdx(v) + rotation.y * dFdy(v))
#define UPRIGHT_dFdy(v) (rotation.z * dFdx(v) + rotation.w * dFdy(v))
#define UPRIGHT_dFdxFine(v) (rotation.x * dFdxFine(v) + rotation.y * dFdyFine(v))
#define UPRIGHT_dFdyFine(v) (rotation.z * dFdxFine(v) + rotation.w * dFdyFine(v))
#define UPRIGHT_dFdxCoarse(v) (rotation.x * dFdxCoarse(v) + rotation.y * dFdyCoarse(v))
#define UPRIGHT_dFdyCoarse(v) (rotation.z * dFdxCoarse(v) + rotation.w * dFdyCoarse(v))
#define UPRIGHT_interpolateAtOffset(v, offset) interpolateAtOffset(v, mat2(rotation) * (offset))
#define UPRIGHT_subgroupQuadSwapHorizontal(v) (SWAPS_AXES ? subgroupQuadSwapVertical(v) : subgroupQuadSwapHorizontal(v))
#define UPRIGHT_subgroupQuadSwapVertical(v) (SWAPS_AXES ? subgroupQuadSwapHorizontal(v) : subgroupQuadSwapVertical(v))
#define UPRIGHT_subgroupQuadBroadcast(v, i) (rotation.x > 0 ? subgroupQuadBroadcast(v, i)                    \
                                           : rotation.y > 0 ? subgroupQuadBroadcast(v, ivec4(1, 3, 0, 2)[i]) \
                                           : rotation.x < 0 ? subgroupQuadBroadcast(v, 3 - i)                \
                                                        : subgroupQuadBroadcast(v, ivec4(2, 0, 3, 1)[i]))
)";

// How each of those names begins.
constexpr std::string_view kNativeInputs[] = {
    "gl_FragCoord",        "gl_PointCoord",     "gl_SamplePosition", "gl_ShadingRateEXT",    "dFd",
    "interpolateAtOffset", "subgroupQuadSwapH", "subgroupQuadSwapV", "subgroupQuadBroadcast"};

constexpr std::string_view kRates = R"(
#define SWAPS_AXES (rotation.x == 0)
#define ROTATED_RATE(rate) (SWAPS_AXES ? (rate & 3) << 2 | rate >> 2 : rate)
)";

}  // namespace

std::array<float, 4> rotationMatrix(int degrees) {
  const float cosine = degrees == 0 ? 1.0F : degrees == 180 ? -1.0F : 0.0F;
  const float sine = degrees == 90 ? 1.0F : degrees == 270 ? -1.0F : 0.0F;
  return {cosine, sine, -sine, cosine};
}

VkRect2D rotated(VkRect2D rect, VkExtent2D frame, int degrees) {
  for (int done = 0; done < degrees; done += 90) {
    rect = {{int32_t(frame.height - rect.extent.height) - rect.offset.y, rect.offset.x},
            client::rotated(rect.extent, 90)};
    frame = client::rotated(frame, 90);
  }
  return rect;
}

VkSampleLocationEXT rotated(VkSampleLocationEXT location, int degrees) {
  for (int done = 0; done < degrees; done += 90) location = {1 - location.y, location.x};
  return location;
}

std::string rotateOutputs(const std::string& source) {
  // A viewport of negative height would become one of negative width. That is a negative height and a rotation by 180
  // degrees.
  std::string text = fmt::format(
      "gl_Position.xy = mat2(rotation) * gl_Position.xy * (rotation.x == 0 && (flippedViewports >> {} & 1) != 0 ? -1 : "
      "1);",
      mentions(source, "gl_ViewportIndex") ? "gl_ViewportIndex" : "0");
  if (mentions(source, "gl_PrimitiveShadingRateEXT")) {
    text += fmt::format("{}gl_PrimitiveShadingRateEXT = ROTATED_RATE(gl_PrimitiveShadingRateEXT);", kRates);
  }
  return text;
}

std::string withUprightInputs(std::string statements) {
  constexpr std::string_view kPrefix = "UPRIGHT_";
  for (const std::string_view name : kNativeInputs) {
    for (size_t at = 0; (at = statements.find(name, at)) != std::string::npos; at += kPrefix.size() + name.size()) {
      statements.insert(at, kPrefix);
    }
  }
  return fmt::format("{}{}{}", kRates, kUprightInputs, statements);
}

}  // namespace swivel::render
