// The state that routines are specialised on. Keys are hashed whole, so they have no padding and no unused state.
#pragma once

#include <algorithm>

#include "raster/routines/items.hpp"
#include "raster/tile_layout.hpp"

namespace swivel::raster {

struct ProjectionKey {
  ItemLayout varyings;
  uint32_t clipDistances = 0;
  uint32_t cullDistances = 0;
  VkBool32 depthClip = VK_TRUE;
  VkBool32 depthFromMinusOne = VK_FALSE;
  VkBool32 multiview = VK_FALSE;
  // The view's index selects the viewport.
  VkBool32 viewportPerView = VK_FALSE;
};

struct VertexKey {
  std::array<VkFormat, kMaxVertexAttributes> formats{};
  // A bit for each location that is fetched per instance, and for each that also has a divisor.
  uint32_t perInstance = 0;
  uint32_t divided = 0;
  // The routine either projects its vertices, or leaves them in records for another stage or for transform feedback.
  VkBool32 toRecords = VK_FALSE;
  ItemLayout records;
  // As in StageKey.
  ItemLayout consumed;
  ProjectionKey projection;
};

struct StageKey {
  ItemLayout inputs;
  ItemLayout outputs;
  // How many vertices the control shader makes for each patch.
  uint32_t patchVertices = 0;
  // Only while checking: the outputs that the next stage reads, or that transform feedback captures.
  ItemLayout consumed;
};

// A target is present only when it is tested or written.
struct DepthStencilKey {
  TargetLayout depth;
  TargetLayout stencil;
  VkCompareOp depthCompare = VK_COMPARE_OP_ALWAYS;
  VkBool32 depthWrite = VK_FALSE;
  VkBool32 depthBounds = VK_FALSE;
  // Front, then back.
  std::array<StencilOps, 2> faces{};
  // Samples that the sample mask removes only after the tests, as PostDepthCoverage has it.
  uint32_t maskedAfterTests = 0;
  VkBool32 countsSamples = VK_FALSE;

  bool hasEffect() const { return depth.present() || stencil.present() || maskedAfterTests != 0 || countsSamples; }
};

struct ColorKey {
  TargetLayout target;
  VkPipelineColorBlendAttachmentState blend{};
  VkLogicOp logicOp = VK_LOGIC_OP_COPY;
  AdvancedBlend advanced;
  // That of the shader's output.
  uint32_t location = 0;
};

// An input attachment that is also one of the pass's targets, and so is read from the tile.
struct TileInput {
  // Its InputAttachmentIndex, or kUnindexedInput.
  uint32_t index = 0;
  uint32_t target = 0;
  TargetLayout layout;
};
inline constexpr uint32_t kMaxTileInputs = 16;

// Which parts of a block may have a primitive of their own.
enum class Mixing : uint32_t { None, Quads, Lanes };  // NOLINT(performance-enum-size): keys have no padding

enum class TestTiming : uint32_t {
  // The visibility routine has already run the tests.
  Done,
  BeforeShader,
  AfterShader,
  // After the shader, with a depth test before it that writes nothing.
  AroundShader,
};

struct FragmentKey {
  ItemLayout varyings = {.headerBytes = sizeof(ScreenVertex)};
  DepthStencilKey tests;
  TestTiming timing = TestTiming::Done;
  std::array<ColorKey, kMaxColorAttachments> colors{};
  // Those in use come first.
  std::array<TileInput, kMaxTileInputs> inputs{};
  // The shader reads what earlier fragments wrote or writes what they read, so none of those may still be deferred.
  VkBool32 ordered = VK_FALSE;
  uint32_t samples = 1;
  VkBool32 perSample = VK_FALSE;
  // The only sample is not at the pixel's centre, so inputs are interpolated where it is.
  VkBool32 offCenter = VK_FALSE;
  VkBool32 coarse = VK_FALSE;
  VkBool32 points = VK_FALSE;
  VkBool32 smoothLines = VK_FALSE;
  VkBool32 multiview = VK_FALSE;
  VkBool32 alphaToCoverage = VK_FALSE;
  VkBool32 alphaToOne = VK_FALSE;
  VkBool32 countsInvocations = VK_FALSE;
  Mixing mixed = Mixing::None;

  bool readsColors() const {
    return std::ranges::any_of(
        colors, [](const ColorKey& color) { return color.blend.blendEnable || color.logicOp != VK_LOGIC_OP_COPY; });
  }
};

// Whether a shader can tell which of its neighbours passed an early test.
inline bool seesHelpers(const shader::ShaderInfo& shader) {
  return shader.usesSubgroups || shader.reads(spv::BuiltInHelperInvocation);
}

struct VisibilityKey {
  DepthStencilKey tests;
  uint32_t samples = 1;
  // Whether the samples that pass are marked for shading.
  VkBool32 marks = VK_FALSE;
  TileRegion visibility;
};

}  // namespace swivel::raster
