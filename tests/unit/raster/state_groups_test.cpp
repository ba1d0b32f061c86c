// Merging state groups, their dirty bits, and what a dirty group makes the renderer derive again.
#include "raster/state_groups.hpp"

#include <gtest/gtest.h>

#include <cstring>

#include "raster/derived_state.hpp"
#include "tests/support/glsl.hpp"

namespace swivel::raster {
namespace {

constexpr const GraphicsState& kMembers = kStateMembers;

// Each group's bit, and the bytes of its member.
const std::pair<StateGroups, StateRange> kGroups[] = {{group::kVertexInput, StateRange(kMembers.vertexInput)},
                                                      {group::kInputAssembly, StateRange(kMembers.inputAssembly)},
                                                      {group::kTessellation, StateRange(kMembers.tessellation)},
                                                      {group::kRasterization, StateRange(kMembers.rasterization)},
                                                      {group::kMultisample, StateRange(kMembers.multisample)},
                                                      {group::kDepthStencil, StateRange(kMembers.depthStencil)},
                                                      {group::kBlend, StateRange(kMembers.blend)},
                                                      {group::kShadingRate, StateRange(kMembers.shadingRate)},
                                                      {group::kAttachmentMap, StateRange(kMembers.attachmentMap)},
                                                      {group::kVertexStrides, StateRange(kMembers.vertexStrides)},
                                                      {group::kViewport, StateRange(kMembers.viewport)},
                                                      {group::kScissors, StateRange(kMembers.scissors)},
                                                      {group::kDepthBias, StateRange(kMembers.depthBias)},
                                                      {group::kDepthBounds, StateRange(kMembers.depthBounds)},
                                                      {group::kStencilReference, StateRange(kMembers.stencilReference)},
                                                      {group::kBlendConstants, StateRange(kMembers.blendConstants)},
                                                      {group::kDevice, StateRange(kMembers.device)}};

shader::ShaderPtr shaderOf(VkShaderStageFlagBits stage, const std::string& source = "void main() {}") {
  const std::vector<uint32_t> code = test::compileGlsl(stage, source);
  return shader::Shader::create({code, stage}, {});
}

TEST(StateGroups, EveryByteDirtiesItsOwnGroupAndNoOther) {
  size_t covered = 0;
  for (const auto& [bit, range] : kGroups) {
    EXPECT_EQ(range.group, bit);
    EXPECT_EQ(bytesOfGroup(kMembers, std::countr_zero(bit)).size(), range.size);
    for (size_t offset = range.offset; offset < size_t{range.offset} + range.size; ++offset, ++covered) {
      GraphicsState changed;
      reinterpret_cast<std::byte*>(&changed)[offset] ^= std::byte{1};
      GraphicsState state;
      ASSERT_EQ(copyGroups(state, changed, group::kAll & ~bit), 0U) << offset;
      ASSERT_EQ(copyGroups(state, changed, group::kAll), bit) << offset;
      ASSERT_EQ(std::memcmp(&state, &changed, sizeof state), 0) << offset;
    }
  }
  EXPECT_EQ(covered, sizeof(GraphicsState));
}

TEST(StateGroups, SettingTheSameValueAgainDirtiesNothing) {
  const VkRect2D scissors[] = {{{1, 2}, {3, 4}}, {{5, 6}, {7, 8}}};
  const StateRange range(kMembers.scissors[3], 2);
  GraphicsState state;
  EXPECT_EQ(copyRange(state, range, std::as_bytes(std::span(scissors)).data()), group::kScissors);
  EXPECT_EQ(copyRange(state, range, std::as_bytes(std::span(scissors)).data()), 0U);
  EXPECT_EQ(state.scissors[2].extent.height, 0U);
  EXPECT_EQ(state.scissors[3].offset.x, 1);
  EXPECT_EQ(state.scissors[4].extent.height, 8U);
  EXPECT_EQ(state.scissors[5].offset.x, 0);
}

TEST(PartialState, MergeTakesOnlyTheShadersAndGroupsThatThePartHas) {
  PartialState geometry;
  geometry.shaders.vertexShader = shaderOf(VK_SHADER_STAGE_VERTEX_BIT);
  geometry.groups = group::kRasterization | group::kScissors;
  geometry.values.rasterization.lineWidth = 3;
  geometry.makeDynamic(StateRange(kMembers.scissors));
  PartialState output;
  output.shaders.fragmentShader = shaderOf(VK_SHADER_STAGE_FRAGMENT_BIT);
  output.groups = group::kBlend;
  output.values.blend.logicOp = VK_LOGIC_OP_XOR;
  // A pipeline library may name state outside its subset, which is ignored.
  output.values.rasterization.lineWidth = 9;
  output.makeDynamic(StateRange(kMembers.rasterization.cullMode));

  for (const auto& [first, second] : {std::pair(&geometry, &output), std::pair(&output, &geometry)}) {
    PartialState whole;
    whole.merge(*first);
    whole.merge(*second);
    EXPECT_EQ(whole.shaders.vertexShader, geometry.shaders.vertexShader);
    EXPECT_EQ(whole.shaders.fragmentShader, output.shaders.fragmentShader);
    EXPECT_EQ(whole.groups, group::kRasterization | group::kScissors | group::kBlend);
    EXPECT_EQ(whole.values.rasterization.lineWidth, 3);
    EXPECT_EQ(whole.values.blend.logicOp, VK_LOGIC_OP_XOR);
    EXPECT_EQ(whole.dynamicGroups(), group::kScissors);
    EXPECT_TRUE(whole.isDynamic(StateRange(kMembers.scissors[15])));
    EXPECT_FALSE(whole.isDynamic(StateRange(kMembers.rasterization.cullMode)));
  }
}

TEST(PartialState, MergeReplacesAGroupWithItsDynamicMembers) {
  PartialState state;
  state.groups = group::kMultisample;
  PartialState later = state;
  state.makeDynamic(StateRange(kMembers.multisample.samples));
  later.values.multisample.samples = 4;
  state.merge(later);
  EXPECT_EQ(state.values.multisample.samples, 4U);
  EXPECT_FALSE(state.isDynamic(StateRange(kMembers.multisample.samples)));
  EXPECT_EQ(state.dynamicGroups(), 0U);
}

TEST(PartialState, ResolveTakesOnlyDynamicMembersFromTheDynamicState) {
  PartialState pipeline;
  pipeline.groups = group::kRasterization | group::kDepthBias;
  pipeline.values.rasterization = {.cullMode = VK_CULL_MODE_FRONT_BIT, .lineWidth = 2};
  pipeline.values.depthBias.slope = 1;
  pipeline.makeDynamic(StateRange(kMembers.rasterization.cullMode));
  const GraphicsState dynamic{.rasterization = {.cullMode = VK_CULL_MODE_BACK_BIT, .lineWidth = 5}};
  GraphicsState resolved{.depthBias = {.slope = 7}};
  pipeline.resolve(resolved, dynamic, group::kRasterization);
  EXPECT_EQ(resolved.rasterization.cullMode, VK_CULL_MODE_BACK_BIT);
  EXPECT_EQ(resolved.rasterization.lineWidth, 2);
  EXPECT_EQ(resolved.depthBias.slope, 7);
}

TEST(PartialState, AGroupThatItLacksIsWhollyDynamic) {
  PartialState pipeline;
  pipeline.groups = group::kDepthBias;
  pipeline.values.rasterization.lineWidth = 2;
  EXPECT_TRUE(pipeline.isDynamic(StateRange(kMembers.rasterization.lineWidth)));
  GraphicsState resolved;
  pipeline.resolve(resolved, {.rasterization = {.lineWidth = 5}, .depthBias = {.slope = 7}}, group::kAll);
  EXPECT_EQ(resolved.rasterization.lineWidth, 5);
  EXPECT_EQ(resolved.depthBias.slope, 0);
}

class Derivation : public testing::Test {
 protected:
  Derivation() {
    bind(shaderOf(VK_SHADER_STAGE_VERTEX_BIT));
    state.viewport.viewports[0] = {0, 0, 64, 64, 0, 1};
    state.scissors[0] = {{0, 0}, {64, 64}};
    update();
  }

  // The derived state only borrows it.
  void bind(const shader::ShaderPtr& vertexShader) { derived.setShaders({shaders.emplace_back(vertexShader)}); }

  // Passes on all of `state`, and names the parts of the Draw that are different objects afterwards.
  std::string update() {
    const Draw before = derived.draw();
    derived.setState(state, group::kAll);
    if (!derived.update(frame)) return "unchanged";
    const Draw& after = derived.draw();
    return std::string(before.state != after.state ? "state " : "") +
           (before.routines != after.routines ? "routines " : "") +
           (before.sources != after.sources ? "sources " : "") +
           (before.parameters.uniforms != after.parameters.uniforms ? "uniforms " : "") +
           (before.parameters.scissors != after.parameters.scissors ? "scissors " : "");
  }

  const Frame frame{Pass{.area = {0, 0, 64, 64}}};
  GraphicsState state;
  std::vector<shader::ShaderPtr> shaders;
  DerivedState derived;
};

TEST_F(Derivation, AChangeRedoesOnlyWhatDependsOnItsGroup) {
  EXPECT_EQ(update(), "unchanged");
  state.scissors[0] = {{8, 4}, {40, 8}};
  EXPECT_EQ(update(), "scissors ");
  state.viewport.viewports[0].width = 32;
  EXPECT_EQ(update(), "uniforms scissors ");
  EXPECT_EQ(derived.draw().parameters.scissors->bounds[0], (UprightRect{8, 4, 32, 12}));
  state.vertexStrides[0] = 12;
  EXPECT_EQ(update(), "sources ");
  state.blendConstants[1] = 0.5F;
  EXPECT_EQ(update(), "uniforms ");
  state.stencilReference[1] = 3;
  EXPECT_EQ(update(), "uniforms ");
  state.depthBounds.max = 0.5F;
  EXPECT_EQ(update(), "uniforms ");
  state.depthBias.slope = 2;
  EXPECT_EQ(update(), "");
  EXPECT_EQ(derived.draw().parameters.depthBias.slope, 2);
  state.blend.logicOpEnable = VK_TRUE;
  EXPECT_EQ(update(), "state routines ");
  state.vertexInput.attributes[0].format = VK_FORMAT_R32_SFLOAT;
  EXPECT_EQ(update(), "state routines sources ");
  state.depthStencil.stencilCompareMask[0] = 1;
  EXPECT_EQ(update(), "state routines uniforms ");
  state.rasterization.depthClamp = VK_TRUE;
  EXPECT_EQ(update(), "state routines uniforms ");
  state.rasterization.cullMode = VK_CULL_MODE_BACK_BIT;
  EXPECT_EQ(update(), "state routines ");
  bind(shaderOf(VK_SHADER_STAGE_VERTEX_BIT));
  EXPECT_EQ(update(), "state routines ");
  bind(shaderOf(VK_SHADER_STAGE_VERTEX_BIT, "layout(location = 0) in vec4 at; void main() { gl_Position = at; }"));
  EXPECT_EQ(update(), "state routines sources ");
}

TEST_F(Derivation, UniformsFollowTheSamplePattern) {
  const auto firstSampleX = [&] { return derived.draw().parameters.uniforms->sampleLocations[0].x; };
  state.rasterization.lineMode = VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT;
  update();
  state.multisample.samples = 4;
  update();
  EXPECT_EQ(firstSampleX(), 0.375F);
  // Bresenham lines are sampled at pixel centres.
  state.inputAssembly.topology = VK_PRIMITIVE_TOPOLOGY_LINE_LIST;
  update();
  EXPECT_EQ(firstSampleX(), 0.5F);
}

TEST_F(Derivation, EarlierStateIsFoundAgainWhateverTheScissor) {
  const Draw first = derived.draw();
  state.rasterization.cullMode = VK_CULL_MODE_BACK_BIT;
  update();
  state.rasterization.cullMode = VK_CULL_MODE_NONE;
  state.scissors[0].offset.x = 1;
  update();
  EXPECT_EQ(derived.draw().state, first.state);
  EXPECT_EQ(derived.draw().routines, first.routines);
  // Draws that wait in the batch keep their own values.
  EXPECT_EQ(first.parameters.scissors->bounds[0].left, 0);
}

}  // namespace
}  // namespace swivel::raster
