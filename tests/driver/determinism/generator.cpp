#include "tests/driver/determinism/generator.hpp"

#include <fmt/core.h>

#include <map>
#include <random>
#include <vector>

namespace swivel::test {
namespace {

// In a rule, $ and a letter stand for a rule of that letter: Float, Uint, Bool, Half, Double, Vector or Statement. The
// lower-case letter has those that end the recursion. # is a digit from 0 to 3.
using Grammar = std::map<char, std::vector<const char*>>;

// clang-format off
const Grammar kEveryStage = {
    {'f', {"f#", "f#", "v[#]", "data(id + #)", "data(#)", "0.0", "1.0", "-2.5", "1e38", "uintBitsToFloat(0xff800000u + #)"}},
    {'u', {"u#", "u#", "id", "#u", "inputs[(id * 7 + #) % 256]", "gl_SubgroupInvocationID"}},
    {'b', {"(id % 3 == #)", "(u# > u#)", "(f# < f#)", "(id % 16 < 5 + #)"}},
    {'h', {"h", "unpackFloat2x16(inputs[id % 256]).x", "1.0hf"}},
    {'d', {"d", "packDouble2x32(uvec2(u#, inputs[id % 256]))"}},
    {'v', {"v", "vec4(f#, f#, f#, f#)", "vec4(0)"}},
    {'F', {"($F + $F)", "($F - $F)", "($F * $F)", "($F / $F)", "($F * $F + $F)", "(-($F))", "abs($F)", "min($F, $F)",
           "max($F, $F)", "clamp($F, $F, $F)", "mix($F, $F, $F)", "($B ? $F : $F)", "mix($F, $F, $B)", "sqrt($F)",
           "inversesqrt($F)", "floor($F)", "fract($F)", "sign($F)", "mod($F, $F)", "pow($F, $F)", "pow($F, #.0)",
           "exp($F)", "log($F)", "sin($F)", "cos($F)", "atan($F, $F)", "acos($F)", "tanh($F)", "asinh($F)",
           "smoothstep($F, $F, $F)", "ldexp($F, int($U))", "modf($F, f#)", "frexp($F, exponent)", "dot($V, $V)", "$V.y",
           "float($U)", "uintBitsToFloat($U)", "float($H)", "float($D)", "large[$U % 22]", "small[$U % 6]",
           "unpackHalf2x16($U).x", "subgroupAdd($F)", "subgroupInclusiveMul($F)", "subgroupMin($F)",
           "subgroupClusteredMax($F, 4)", "subgroupShuffle($F, $U % 20)", "subgroupShuffleXor(large[$U % 20], 8)",
           "subgroupShuffleUp($F, #)", "subgroupBroadcastFirst($F)"}},
    {'U', {"($U + $U)", "($U * $U)", "($U ^ $U)", "($U / ($U + u0))", "($U >> $U % 40)", "floatBitsToUint($F)",
           "floatBitsToUint($F)", "uint($F)", "uint(int($F))", "uint(int64_t($D) >> 20)", "uint(uint16_t($H))",
           "packHalf2x16($V.xy)", "packSnorm4x8($V)", "packFloat2x16(f16vec2($H, $H))", "unpackDouble2x32($D).y",
           "($B ? $U : $U)", "words[$U % 20]", "subgroupBallot($B).x", "subgroupExclusiveAdd($U)",
           "subgroupShuffleXor($U, $U % 17)", "subgroupShuffleDown(words[$U % 20], 5)", "subgroupBroadcast($U, 1#)"}},
    {'B', {"($F < $F)", "($F != $F)", "isnan($F)", "isinf($F)", "($U % 3 == 0)", "($B && $B)", "(!$B)", "($H > $H)",
           "subgroupAny($B)", "subgroupAllEqual($F)", "subgroupElect()", "subgroupShuffleXor($B, #)"}},
    {'H', {"($H + $H)", "($H * $H)", "($H / $H)", "(-($H))", "max($H, $H)", "float16_t($F)", "float16_t($D)",
           "($B ? $H : $H)"}},
    {'D', {"($D * $D - $D)", "($D / $D)", "sqrt($D)", "abs($D)", "floor($D)", "double($F)", "($B ? $D : $D)"}},
    {'V', {"($V * $F)", "($V - $V)", "normalize($V)", "$V.wzyx", "vec4($F, $F, $V.zw)", "reflect($V, $V)",
           "textureLod(picture, $V.xy, $F)", "texelFetch(picture, ivec2($U % 9, #), 0)", "subgroupShuffleXor($V, 1)"}},
    {'s', {"f# = $F;", "f# = $F;", "f# = $f;", "u# = $U;", "h = $H;", "d = $D;", "v = $V;", "v[($U + id) % 5] = $F;",
           "large[$U % 22] = $F;", "small[$U % 6] = $F;", "words[$U % 20] = $U;", "u# = u# * 31 + floatBitsToUint($F);"}},
    {'S', {"$s", "$s $s", "if ($B) { $S $S }", "if ($B) { $S } else { $S $S }",
           "for (uint i = $U % 4; i > 0; --i) { $S if ($B) break; $S }",
           "for (uint i = 0; i < 1#; ++i) { large[i] = $F; if ($B) continue; $S }",
           "switch ($U % 4) { case 0: $S case 1: $S break; default: $S }"}},
};

const Grammar kQuads = {
    {'F', {"subgroupQuadSwapDiagonal($F)", "subgroupQuadBroadcast(large[$U % 20], #)"}},
};

const Grammar kAppends = {
    {'s', {"list[atomicAdd(count, 1)] = $U;", "u# = atomicAdd(count, $U % 3);", "f# = atomicAdd(sum, $F);"}},
};

// Invocations of one workgroup race for `common_`.
const Grammar kCompute = {
    {'U', {"common_[$U % 32].y", "atomicAdd(common_[#].x, $U)"}},
    {'s', {"results[id * 16 + 10 + #] = floatBitsToUint($F);", "common_[$U % 32] = uvec2($U, $U);"}},
};

const Grammar kFragment = {
    {'f', {"smooth_[#]", "flat_[#]", "gl_FragCoord[#]"}},
    {'F', {"dFdx($F)", "dFdyCoarse($F)", "fwidth(large[$U % 20])", "dFdy(large[#])", "textureQueryLod(picture, $V.xy).y"}},
    {'V', {"texture(picture, $V.xy)", "texture(picture, smooth_.xy, $F)"}},
    {'S', {"if ($B && id % 5 == #) discard;"}},
};

constexpr const char* kDeclarations = R"(#version 460
#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_shader_subgroup_extended_types_float16 : require
#extension GL_EXT_shader_atomic_float : require
#extension GL_KHR_shader_subgroup_arithmetic : require
#extension GL_KHR_shader_subgroup_ballot : require
#extension GL_KHR_shader_subgroup_clustered : require
#extension GL_KHR_shader_subgroup_quad : require
#extension GL_KHR_shader_subgroup_shuffle : require
#extension GL_KHR_shader_subgroup_shuffle_relative : require
#extension GL_KHR_shader_subgroup_vote : require
layout(binding = 0) readonly buffer Inputs { uint inputs[]; };
layout(binding = 1) buffer Results { uint results[]; };
layout(binding = 2) buffer List { uint count; float sum; uint list[]; };
layout(binding = 3) uniform sampler2D picture;
uint id, u0, u1, u2, u3;
float f0, f1, f2, f3;
float16_t h;
double d;
vec4 v;
int exponent;
float data(uint index) { return uintBitsToFloat(inputs[index % 256]); }
)";

constexpr const char* kLocals = "float large[20], small[5]; uint words[20];\n";
constexpr const char* kStart = R"(
f0 = data(id); f1 = data(3 * id + 1); f2 = float(id % 7); f3 = data(id / 4 + 9); v = vec4(f3, f2, 0.3, f0);
u0 = id; u1 = inputs[id % 251]; u2 = 5 * id; u3 = 1;
)";

constexpr const char* kComputeEnd = R"(
uint all[] = {u0, u1, u2, u3, floatBitsToUint(f0), floatBitsToUint(f1), floatBitsToUint(f2), floatBitsToUint(f3),
              packHalf2x16(v.xy) + packFloat2x16(f16vec2(h)), unpackDouble2x32(d).y + floatBitsToUint(large[id % 20])};
for (uint i = 0; i < 10; ++i) results[id * 16 + i] = all[i];
results[id * 16 + 15] = floatBitsToUint($F * $F);
)";

constexpr const char* kVertexEnd = R"(
gl_Position = vec4(vec2(uvec2(id * 37, id * id) % 23) / 9 - 1.2, id % 11 == 0 ? f0 : 0.5, 1);
smooth_ = vec4(gl_Position.xy, f1, f2);
flat_ = vec4(f3, v.x, uintBitsToFloat(u0 ^ u1), h);
)";

constexpr const char* kFragmentEnd = R"(
wide = vec4(f0, f1, uintBitsToFloat(u0 ^ u1 ^ u2 ^ u3), $F);
narrow = vec4(f2, f3, v.x, $F);
)";
// clang-format on

class Generator {
 public:
  Generator(VkShaderStageFlagBits stage, uint32_t seed) : stage_(stage), random_(seed * 64 + stage) {
    add(kEveryStage);
    if (stage != VK_SHADER_STAGE_VERTEX_BIT) add(kQuads);
    if (stage == VK_SHADER_STAGE_COMPUTE_BIT) add(kCompute);
    if (stage == VK_SHADER_STAGE_FRAGMENT_BIT) add(kFragment);
    // Without appends, the work is free to spread over threads.
    if (below(2) == 0) add(kAppends);
  }

  std::string shader() {
    const Stage stage = describeStage();
    std::string text = kDeclarations + stage.interface;
    text += expand(fmt::format("float called() {{ {} $S\n$S\nif ($B) return $F;\n$S\nreturn $F; }}\n", kLocals), 2);
    text += fmt::format("void main() {{ {} id = {}; {}", kLocals, stage.id, kStart);
    for (int part = 0; part < 2; ++part) {
      text += expand("$S\n$S\nif ($B) f# = called();\n", 2);
      if (stage_ == VK_SHADER_STAGE_COMPUTE_BIT && below(3) == 0) text += "barrier();\n";
    }
    return text + expand(stage.end, 2) + "}\n";
  }

 private:
  struct Stage {
    std::string interface;
    const char* id;
    const char* end;
  };

  uint32_t below(size_t limit) { return random_() % limit; }
  void add(const Grammar& grammar) {
    for (const auto& [letter, rules] : grammar) rules_[letter].insert(rules_[letter].end(), rules.begin(), rules.end());
  }

  Stage describeStage() {
    const auto varyings = [](const char* way) {
      return fmt::format("layout(location = 0) {0} vec4 smooth_; layout(location = 1) flat {0} vec4 flat_;\n", way);
    };
    if (stage_ == VK_SHADER_STAGE_VERTEX_BIT) return {varyings("out"), "gl_VertexIndex", kVertexEnd};
    if (stage_ == VK_SHADER_STAGE_FRAGMENT_BIT) {
      return {varyings("in") + "layout(location = 0) out vec4 wide; layout(location = 1) out vec4 narrow;\n",
              "uint(gl_FragCoord.x) + 3 * uint(gl_FragCoord.y)", kFragmentEnd};
    }
    constexpr uint32_t kSizes[] = {1, 3, 8, 13, 16, 24, 41, kLargestWorkgroup};
    return {fmt::format("layout(local_size_x = {}) in; shared uvec2 common_[32];\n", kSizes[below(std::size(kSizes))]),
            "gl_GlobalInvocationID.x", kComputeEnd};
  }

  std::string expand(std::string_view rule, int depth) {
    constexpr int kExpressionDepth = 2;
    std::string text;
    for (size_t at = 0; at < rule.size(); ++at) {
      if (rule[at] != '$') {
        text += rule[at] == '#' ? char('0' + below(4)) : rule[at];
        continue;
      }
      char letter = rule[++at];
      if (depth <= 0 || below(5) == 0) letter = char(std::tolower(letter));
      const std::vector<const char*>& rules = rules_.at(letter);
      text += expand(rules[below(rules.size())], letter == 's' ? kExpressionDepth : depth - 1);
    }
    return text;
  }

  VkShaderStageFlagBits stage_;
  std::mt19937 random_;
  Grammar rules_;
};

}  // namespace

std::string randomShader(VkShaderStageFlagBits stage, uint32_t seed) { return Generator(stage, seed).shader(); }

}  // namespace swivel::test
