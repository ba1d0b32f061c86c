#include "tools/lib/scenes/harness/by_hand.hpp"

#include <fmt/core.h>

namespace swivel::render {
namespace {

// A vector times the matrix is turned back.
constexpr std::string_view kUprightInputs = R"(
#define TURNED_BACK(point, size) ((point - abs(mat2(turn) * size) / 2) * mat2(turn) + size / 2)
#define UPRIGHT_gl_FragCoord vec4(TURNED_BACK(gl_FragCoord.xy, frame), gl_FragCoord.zw)
#define UPRIGHT_gl_PointCoord TURNED_BACK(gl_PointCoord, vec2(1))
#define UPRIGHT_gl_SamplePosition TURNED_BACK(gl_SamplePosition, vec2(1))
#define UPRIGHT_gl_ShadingRateEXT TURNED_RATE(gl_ShadingRateEXT)
#define UPRIGHT_dFdx(v) (turn.x * dFdx(v) + turn.y * dFdy(v))
#define UPRIGHT_dFdy(v) (turn.z * dFdx(v) + turn.w * dFdy(v))
#define UPRIGHT_dFdxFine(v) (turn.x * dFdxFine(v) + turn.y * dFdyFine(v))
#define UPRIGHT_dFdyFine(v) (turn.z * dFdxFine(v) + turn.w * dFdyFine(v))
#define UPRIGHT_dFdxCoarse(v) (turn.x * dFdxCoarse(v) + turn.y * dFdyCoarse(v))
#define UPRIGHT_dFdyCoarse(v) (turn.z * dFdxCoarse(v) + turn.w * dFdyCoarse(v))
#define UPRIGHT_interpolateAtOffset(v, offset) interpolateAtOffset(v, mat2(turn) * (offset))
#define UPRIGHT_subgroupQuadSwapHorizontal(v) (SWAPS_AXES ? subgroupQuadSwapVertical(v) : subgroupQuadSwapHorizontal(v))
#define UPRIGHT_subgroupQuadSwapVertical(v) (SWAPS_AXES ? subgroupQuadSwapHorizontal(v) : subgroupQuadSwapVertical(v))
#define UPRIGHT_subgroupQuadBroadcast(v, i) (turn.x > 0 ? subgroupQuadBroadcast(v, i)                    \
                                           : turn.y > 0 ? subgroupQuadBroadcast(v, ivec4(1, 3, 0, 2)[i]) \
                                           : turn.x < 0 ? subgroupQuadBroadcast(v, 3 - i)                \
                                                        : subgroupQuadBroadcast(v, ivec4(2, 0, 3, 1)[i]))
)";

// How each of those names begins.
constexpr std::string_view kNativeInputs[] = {
    "gl_FragCoord",        "gl_PointCoord",     "gl_SamplePosition", "gl_ShadingRateEXT",    "dFd",
    "interpolateAtOffset", "subgroupQuadSwapH", "subgroupQuadSwapV", "subgroupQuadBroadcast"};

constexpr std::string_view kRates = R"(
#define SWAPS_AXES (turn.x == 0)
#define TURNED_RATE(rate) (SWAPS_AXES ? (rate & 3) << 2 | rate >> 2 : rate)
)";

}  // namespace

std::array<float, 4> turnMatrix(int degrees) {
  const float cosine = degrees == 0 ? 1.0F : degrees == 180 ? -1.0F : 0.0F;
  const float sine = degrees == 90 ? 1.0F : degrees == 270 ? -1.0F : 0.0F;
  return {cosine, sine, -sine, cosine};
}

VkRect2D turned(VkRect2D rect, VkExtent2D frame, int degrees) {
  for (int done = 0; done < degrees; done += 90) {
    rect = {{int32_t(frame.height - rect.extent.height) - rect.offset.y, rect.offset.x},
            client::turned(rect.extent, 90)};
    frame = client::turned(frame, 90);
  }
  return rect;
}

VkSampleLocationEXT turned(VkSampleLocationEXT location, int degrees) {
  for (int done = 0; done < degrees; done += 90) location = {1 - location.y, location.x};
  return location;
}

std::string turnOutputs(const std::string& source) {
  // A viewport of negative height would become one of negative width. That is a negative height and half a turn.
  std::string text = fmt::format(
      "gl_Position.xy = mat2(turn) * gl_Position.xy * (turn.x == 0 && (flippedViewports >> {} & 1) != 0 ? -1 : 1);",
      mentions(source, "gl_ViewportIndex") ? "gl_ViewportIndex" : "0");
  if (mentions(source, "gl_PrimitiveShadingRateEXT")) {
    text += fmt::format("{}gl_PrimitiveShadingRateEXT = TURNED_RATE(gl_PrimitiveShadingRateEXT);", kRates);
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
