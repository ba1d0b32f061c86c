// VK_KHR_shader_quad_control. Quads are 2x2 upright pixels that start at even coordinates.
#include "tools/lib/scenes/catalogue/parts.hpp"

namespace swivel::render {
namespace {

// In how many pixels of the sample's quad a condition holds.
uint32_t countInQuad(const Sample& sample, bool (*holds)(const Sample&)) {
  uint32_t count = 0;
  for (uint32_t corner = 0; corner < 4; ++corner) {
    Sample other = sample;
    other.x = (sample.x & ~1U) + corner % 2;
    other.y = (sample.y & ~1U) + corner / 2;
    count += holds(other);
  }
  return count;
}

const std::string kStripes = "QUAD_CONTROL bool striped = (uint(gl_FragCoord.x) + 2 * uint(gl_FragCoord.y)) % 13 < 6;";
bool isStriped(const Sample& s) { return (s.x + 2 * s.y) % 13 < 6; }

Scene votes() {
  return modelled("QuadVotes",
                  kStripes + "color = vec4(subgroupQuadAny(striped), subgroupQuadAll(striped), gl_FragCoord.xy / 256);",
                  [](const Sample& s) {
                    const uint32_t count = countInQuad(s, isStriped);
                    return Vec4{float(count > 0), float(count == 4), (s.x + 0.5F) / 256, (s.y + 0.5F) / 256};
                  });
}

// The pixels that a scissor cuts from a quad are helpers.
Scene fullQuads() {
  Scene scene = modelled(
      "FullQuads", "QUAD_CONTROL color = vec4(subgroupQuadAny(gl_HelperInvocation), 1, 0, 1);", [](const Sample& s) {
        if (!isInside(kWindow, s)) return kClearColor;
        return Vec4{float(countInQuad(s, [](const Sample& at) { return isInside(kWindow, at); }) < 4), 1, 0, 1};
      });
  scene.draws[0].scissors = {kWindow};
  return scene;
}

// Neighbouring quads take different branches. The `levels` texture shows the level of detail.
Scene divergentDerivatives() {
  return modelled("QuadDerivatives", kStripes + R"(
      if (subgroupQuadAny(striped)) {
        color = vec4(texture(levels, gl_FragCoord.xy * vec2(8, 1) / 64).r, dFdx(gl_FragCoord.x) / 2, 0, 1);
      } else {
        color = vec4(texture(levels, gl_FragCoord.xy * vec2(1, 2) / 64).r, 0, dFdy(gl_FragCoord.y) / 4, 1);
      })",
                  [](const Sample& s) {
                    return countInQuad(s, isStriped) > 0 ? Vec4{96.0F / 255, 0.5F, 0, 1}
                                                         : Vec4{32.0F / 255, 0, 0.25F, 1};
                  });
}

}  // namespace

std::vector<Scene> quadControlScenes() { return {votes(), fullQuads(), divergentDerivatives()}; }

}  // namespace swivel::render
