// A small frame described as data, upright, so that it can be drawn at any size, sample count and rotation.
#pragma once

#include <array>
#include <functional>

#include "tools/lib/client/pipeline.hpp"
#include "tools/lib/scenes/harness/geometry.hpp"

namespace swivel::render {

// In fractions of the frame; it is rounded to whole pixels.
struct Region {
  float left = 0;
  float top = 0;
  float width = 1;
  float height = 1;
};

struct ClearRectangle {
  VkClearAttachment what;
  Region where;
  uint32_t firstLayer = 0;
};

struct ShadingRate {
  VkExtent2D size = {1, 1};
  VkFragmentShadingRateCombinerOpKHR withPrimitive = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
  VkFragmentShadingRateCombinerOpKHR withAttachment = VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR;
  // What the draw's vertex statements output.
  VkExtent2D primitive = {1, 1};
};

// Without clamping.
VkExtent2D combine(VkFragmentShadingRateCombinerOpKHR op, VkExtent2D first, VkExtent2D second);

// For draws without indices. A multi-draw draws the second half of the vertices first.
enum class DrawCommand : uint8_t { Direct, Indirect, Multi };

// Whether a mesh shader runs a draw's vertex statements, and whether a task shader then chooses its meshlets.
enum class Meshing : uint8_t { None, Mesh, TaskAndMesh };

struct Draw {
  Vertices vertices = scatter();
  // Narrowed to `indexType`, with ~0 as the restart index.
  std::vector<uint32_t> indices;
  VkIndexType indexType = VK_INDEX_TYPE_UINT32;
  uint32_t instances = 1;
  // GLSL statements that run after the defaults, which pass on the position and output the tint. shaders.cpp lists
  // the names that they may use. A fragment of kNoFragmentShader leaves that stage out.
  std::string vertex;
  std::string fragment;
  // Whole shaders for the optional stages, less the declarations of `tints[]` in and `tint` out.
  std::string control, evaluation, geometry;
  // The harness fills in the shaders, the inputs, the sets and what the fields below cover. It sets the states
  // that `state.dynamic` lists by commands.
  client::GraphicsPipelineInfo state;
  std::vector<Region> viewports = {{}};
  std::vector<Region> scissors = {{}};
  Vec2 depthRange = {0, 1};
  VkSampleMask sampleMask = ~0U;
  // Uses customSampleLocation() in place of the standard pattern.
  bool customLocations = false;
  std::optional<ShadingRate> rate;
  // Sets all that Vulkan 1.3 allows by commands, as far as the device can, on a pipeline that holds other values.
  bool dynamic = false;
  // Recorded after the draw.
  std::vector<ClearRectangle> clears;
  DrawCommand command = DrawCommand::Direct;
  // Of conditional rendering, for the draw and its clears.
  std::optional<bool> predicate;
  // Room for this many positions from transform feedback, which become part of the result.
  uint32_t capturedVertices = 0;
  // Each tessellation shader declares the other's execution modes.
  bool swapsTessellationModes = false;
  // For a draw that fitsMeshShader(). The picture is the same, unless it has statements for each primitive: these see
  // its number as `primitive`, and may set `primitiveTint` and `culled`.
  Meshing meshing = Meshing::None;
  std::string perPrimitive;
};

inline constexpr const char* kNoFragmentShader = "none";

struct Recording {
  // Otherwise by the commands of Vulkan 1.0, unless the pass needs the newer ones.
  bool renderPass2 = false;
  // A secondary command buffer for each draw.
  bool secondaries = false;
  // The two structures carry each other's type values, as old Adreno drivers wanted.
  bool swappedTypes = false;
  bool pushesDescriptors = false;
  // With `secondaries`: each is executed from another, and every other draw is recorded inline instead.
  bool nested = false;
};

// How much of the extension a pass uses when it is not rotated: nothing, the creation flag, or the structures too.
enum class Identity : uint8_t { Plain, Flagged, Chained };

// How a scene is drawn this time.
struct Conditions {
  VkExtent2D frame = {201, 119};
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  int degrees = 0;
  // The pass is not transformed: the application rotates everything itself, as by_hand.hpp describes.
  bool byHand = false;
  Identity identity = Identity::Plain;
};

// One sample of the first colour attachment.
struct Sample {
  const client::Device& device;
  VkExtent2D frame;
  VkSampleCountFlagBits samples;
  uint32_t x, y, layer, index;
};

// What says that the untransformed picture is right.
struct Oracle {
  // A scalar model that must hold at every size and sample count. Without one, the reference is
  // the picture of the peer: another driver, lavapipe.
  std::function<Vec4(const Sample&)> model;
  // The sample count at which the peer draws.
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  float tolerance = 2.5F / 255;
  // The share of the drawn pixels that may differ from the peer's by more: drivers differ at a few edges.
  float outliers = 0.005F;
  // Also resolves the stored samples on the host, at every sample count.
  bool checksResolves = false;
};

struct Scene {
  std::string name;
  std::vector<Draw> draws;
  std::vector<VkFormat> colors = {VK_FORMAT_R8G8B8A8_UNORM};
  VkFormat depthStencil = VK_FORMAT_UNDEFINED;
  uint32_t layers = 1;
  uint32_t viewMask = 0;
  // Drawn in a pass of their own, before the one that has `load` and `store`.
  std::vector<Draw> earlier;
  VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR;
  // For multisampled attachments and for depth and stencil; other colour attachments are always stored.
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
  // With several samples, the last subpass resolves every attachment.
  VkResolveModeFlagBits depthResolve = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  VkResolveModeFlagBits stencilResolve = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  Recording recording;
  float anisotropy = 1;
  // Adds the result of an occlusion query to what is compared.
  bool countsSamples = false;
  // These two rule out a transform. The first makes the last colour attachment an input of subpass 1, and the second
  // gives the size of a texel of an attachment that holds attachmentRate().
  bool readsInput = false;
  std::optional<VkExtent2D> rateTexel;
  Oracle oracle;
  // Another driver may fail it although its rotation is right.
  bool onlyOnSwivel = false;
  // The images have one sample, whatever the count that is drawn with.
  bool singleSampled = false;
  // A render area for each view. The `earlier` draws have none.
  std::vector<Region> viewAreas;
  // The corners of triangles that are not opaque, which shaders may trace as `occluders`. Not with `readsInput`.
  std::vector<assets::Vec3> occluders;

  bool canRotate() const { return !readsInput && !rateTexel; }
};

inline constexpr Vec4 kClearColor = {0, 0.2F, 0.4F, 0.6F};
inline constexpr VkClearDepthStencilValue kClearDepthStencil = {0.75F, 0x21};

// In sixteenths of a pixel.
constexpr VkOffset2D customSampleLocation(uint32_t index) {
  return {int32_t(index * 6 + 3) % 16, int32_t(index * 10 + 13) % 16};
}

// log2(width) << 2 | log2(height), as the attachment holds it.
constexpr uint8_t attachmentRate(uint32_t column, uint32_t row) {
  return uint8_t(column % 3 << 2 | (row + column / 3) % 3);
}

// Of the formats that scenes use.
constexpr bool holdsIntegers(VkFormat format) {
  return format == VK_FORMAT_R8G8B8A8_UINT || format == VK_FORMAT_R32_UINT;
}

inline bool mentions(std::string_view glsl, std::string_view name) { return glsl.find(name) != std::string_view::npos; }

VkRect2D pixelsOf(const Region& region, VkExtent2D frame);

}  // namespace swivel::render
