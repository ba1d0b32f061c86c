// Everything that a shader sees is upright.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

std::vector<Scene> positionScenes() {
  return {
      modelled("FragCoord", "color = vec4(gl_FragCoord.xy / 256, fract(gl_FragCoord.xy));",
               [](const Sample& s) { return Vec4{(s.x + 0.5F) / 256, (s.y + 0.5F) / 256, 0.5F, 0.5F}; }),
      modelled("FragCoordCountsPixels", "color = vec4((uvec2(gl_FragCoord) * 37 & 255) / 255.0, 0, 1);",
               [](const Sample& s) { return Vec4{lowByte(s.x * 37), lowByte(s.y * 37), 0, 1}; }),
      shaded("FragCoordDepthAndW", "color = vec4(gl_FragCoord.z, gl_FragCoord.w / 2, 0, 1);"),
      shaded("FrontFacing", "color = gl_FrontFacing ? tint : vec4(1, 0, 0, 1);"),
      {.name = "PointCoord",
       .draws = {{.vertices = scatter(kInside),
                  .vertex = "gl_PointSize = 6 + 12 * tint.r;",
                  .fragment = "color.rg = gl_PointCoord;",
                  .state = {.topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST}}}},
      {.name = "VertexAndInstanceIndex",
       .draws = {{.vertices = scatter(kInside),
                  .instances = 3,
                  .vertex = "gl_Position.x += 0.2 * gl_InstanceIndex; tint.rg = vec2(gl_VertexIndex / 24.0, "
                            "gl_InstanceIndex / 2.0);"}}},
  };
}

std::vector<Scene> derivativeScenes() {
  return {
      // For f = x * y, the fine differences are exactly y and x.
      modelled("FineDerivatives",
               "float f = floor(gl_FragCoord.x) * floor(gl_FragCoord.y); color = vec4(dFdxFine(f), dFdyFine(f), "
               "fwidthFine(f) / 2, 0) / 255;",
               [](const Sample& s) { return Vec4{s.y / 255.0F, s.x / 255.0F, (s.x + s.y) / 510.0F, 0}; }),
      modelled("CoarseDerivatives",
               "float f = dot(gl_FragCoord.xy, vec2(0.125, -0.25)); color = vec4(dFdxCoarse(f), -dFdyCoarse(f), "
               "fwidthCoarse(f), gl_FragCoord.x / 256);",
               [](const Sample& s) { return Vec4{0.125F, 0.25F, 0.375F, (s.x + 0.5F) / 256}; }),
      {.name = "DerivativesInPerspective",
       .draws = {{.vertices = receding(),
                  .fragment = "color = vec4(0.5 + 20 * dFdx(tint.r), 0.5 + 8 * dFdy(tint.g), 8 * fwidth(tint.b), 0.5 + "
                              "8 * dFdyCoarse(tint.g));"}},
       .oracle = {.tolerance = 6.0F / 255}},
      // Differences across an edge show the helper invocations, and which pixels share a quad.
      shaded("HelperInvocations",
             "float helper = gl_HelperInvocation ? 1 : 0; color.rg = abs(vec2(dFdxFine(helper), dFdyFine(helper)));"),
      shaded("Discard", "if (fract(dot(gl_FragCoord.xy, vec2(1, 3)) / 16) < 0.3) discard;"),
      modelled("DemoteKeepsDerivatives",
               "if (int(gl_FragCoord.x) % 3 == 0) demote; color = vec4(dFdxFine(gl_FragCoord.x) / 2, gl_FragCoord.y / "
               "256, 0, 1);",
               [](const Sample& s) { return s.x % 3 == 0 ? kClearColor : Vec4{0.5F, (s.y + 0.5F) / 256, 0, 1}; }),
      modelled("QuadSwaps",
               R"(uint id = uint(gl_FragCoord.x) * 37 + uint(gl_FragCoord.y) * 90;
                  color = (uvec4(subgroupQuadSwapHorizontal(id), subgroupQuadSwapVertical(id), subgroupQuadSwapDiagonal(id), id) & 255) / 255.0;)",
               [](const Sample& s) {
                 const auto id = [&](uint32_t flipX, uint32_t flipY) {
                   return lowByte((s.x ^ flipX) * 37 + (s.y ^ flipY) * 90);
                 };
                 return Vec4{id(1, 0), id(0, 1), id(1, 1), id(0, 0)};
               }),
      modelled("QuadBroadcast",
               R"(uint id = uint(gl_FragCoord.x) * 37 + uint(gl_FragCoord.y) * 90;
                  color = (uvec4(subgroupQuadBroadcast(id, 0), subgroupQuadBroadcast(id, 1), subgroupQuadBroadcast(id, 2), subgroupQuadBroadcast(id, 3)) & 255) / 255.0;)",
               [](const Sample& s) {
                 const uint32_t first = (s.x & ~1U) * 37 + (s.y & ~1U) * 90;
                 return Vec4{lowByte(first), lowByte(first + 37), lowByte(first + 90), lowByte(first + 127)};
               }),
  };
}

std::vector<Scene> interpolationScenes() {
  return {
      shaded("Smooth", ""),
      shaded("Flat", "color = flatTint;"),
      shaded("NoPerspective", "color = linearTint;"),
      modelled("InterpolateAtOffset",
               "color = vec4(interpolateAtOffset(place, vec2(0.25, -0.375)) - floor(gl_FragCoord.xy), gl_FragCoord.xy "
               "/ 256);",
               [](const Sample& s) { return Vec4{0.75F, 0.125F, (s.x + 0.5F) / 256, (s.y + 0.5F) / 256}; }),
      displaced("InterpolateAtOffsetInPerspective", "interpolateAtOffset(tint, vec2(-0.4375, 0.25))",
                [](const Sample&) { return Vec2{-0.4375F, 0.25F}; }),
  };
}

// The `levels` texture shows the level of detail: 8 texels a pixel along one axis and 2 along the other.
Scene levelOfDetail(std::string name, const char* slopes, float anisotropy, float level) {
  Scene scene = modelled(
      std::move(name),
      std::string("color = vec4(texture(levels, ") + slopes + " * gl_FragCoord.xy / 64).rg, gl_FragCoord.xy / 256);",
      [level](const Sample& s) {
        return Vec4{level * 32 / 255, level * 32 / 255, (s.x + 0.5F) / 256, (s.y + 0.5F) / 256};
      });
  scene.anisotropy = anisotropy;
  return scene;
}

std::vector<Scene> imageScenes() {
  return {
      levelOfDetail("LevelOfDetail", "mat2(8, 0, 0, 2)", 1, 3),
      levelOfDetail("AnisotropyAlongRows", "mat2(8, 0, 0, 2)", 16, 1),
      levelOfDetail("AnisotropyAlongColumns", "mat2(0, 2, 8, 0)", 16, 1),
      levelOfDetail("AnisotropyAtItsLimit", "mat2(2, 0, 0, 8)", 2, 2),
      {.name = "AnisotropyInPerspective",
       .draws = {{.vertices = receding(), .fragment = "color = texture(picture, tint.rg * vec2(1, 3));"}},
       .anisotropy = 8,
       // Drivers weigh the footprint in their own ways.
       .oracle = {.tolerance = 0.08F}},
      {.name = "QueryLod",
       .draws = {{.vertices = receding(), .fragment = "color.rg = textureQueryLod(picture, tint.rg * 9) / 8;"}},
       .oracle = {.tolerance = 0.04F}},
      shaded("TexelFetchDoesNotTurn", "color = texelFetch(picture, ivec2(gl_FragCoord) & 63, 0);"),
      {.name = "StorageImageDoesNotTurn",
       .draws = {{.fragment = "imageAtomicAdd(counts, ivec2(gl_FragCoord), uint(flatTint.r * 1000));"}}},
  };
}

}  // namespace

std::vector<Scene> builtInScenes() {
  return joined({positionScenes(), derivativeScenes(), interpolationScenes(), imageScenes()});
}

}  // namespace swivel::render
