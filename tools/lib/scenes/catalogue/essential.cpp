#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {

std::vector<Scene> essentialScenes() {
  return {
      {.name = "FragCoordAndDerivatives",
       .draws = {{.fragment =
                      R"(color = vec4(fract(gl_FragCoord.xy / 32), 0.5 + 8 * (dFdxFine(tint.r) - dFdyFine(tint.g)),
                                             0.5 + 4 * (dFdxCoarse(linearTint.b) + dFdyCoarse(linearTint.r)));)",
                  .viewports = {kOffCentre},
                  .scissors = {kWindow}}}},
      {.name = "MipmappedTexture",
       .draws = {{.vertices = receding(),
                  .fragment = "color = texture(picture, tint.rg * vec2(3, 5));",
                  .viewports = {kOffCentre},
                  .scissors = {kWindow}}},
       .oracle = {.tolerance = 6.0F / 255}},
      {.name = "LitBlendedAndTested",
       .draws = {{.fragment = R"(if (tint.a < 0.3) discard;
                                 vec3 normal = normalize(tint.rgb - 0.3);
                                 color.rgb *= 0.3 + pow(max(normal.z, 0), 3) + 0.1 * sin(20 * tint.r);)",
                  .state = {.depthStencil = kDepthAndCounting, .blends = {kAlphaBlend}}}},
       .colors = {VK_FORMAT_B8G8R8A8_SRGB},
       .depthStencil = kDepthStencil,
       .oracle = {.tolerance = 5.0F / 255}},
      {.name = "SmallOpaqueTriangles",
       .draws = {{.vertices = scatter({.count = 3000, .reach = 1.05F, .spread = 0.08F}),
                  .state = {.depthStencil = kDepthLess}}},
       .depthStencil = kDepth32},
  };
}

}  // namespace swivel::render
