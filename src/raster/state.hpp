// The state of a draw, as plain values. Every position and rectangle is upright.
#pragma once

#include <vulkan/vulkan_core.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "texture/resources.hpp"

namespace swivel::shader {
class Shader;
}

namespace swivel::raster {

inline constexpr uint32_t kMaxColorAttachments = 8;
inline constexpr uint32_t kMaxVertexAttributes = 32;
inline constexpr uint32_t kMaxVertexBindings = 32;
inline constexpr uint32_t kMaxViewports = 16;
inline constexpr uint32_t kMaxSamples = 8;
inline constexpr uint32_t kMaxClipAndCullDistances = 8;
inline constexpr int32_t kMaxFramebufferSize = 16384;
inline constexpr int32_t kSubpixelBits = 8;
inline constexpr float kMaxPointSize = 1024.0F;
inline constexpr float kMaxLineWidth = 256.0F;
inline constexpr uint32_t kMaxFragmentSize = 4;
inline constexpr int32_t kTileSize = 64;
inline constexpr uint32_t kMaxPatchSize = 32;
inline constexpr uint32_t kMaxTessellationLevel = 64;
inline constexpr uint32_t kMaxGeometryInvocations = 32;
inline constexpr uint32_t kMaxGeometryVertices = 1024;
// The task or mesh workgroups of a draw, or those that a task workgroup emits: along one axis, and in all.
inline constexpr uint32_t kMaxMeshGroupCount = UINT16_MAX;
inline constexpr uint32_t kMaxMeshGroups = 1U << 22;
inline constexpr uint32_t kMaxStreams = 4;
inline constexpr uint32_t kMaxFeedbackBuffers = 4;

// A pass numbers its attachments as targets: the colour attachments, then these.
inline constexpr uint32_t kDepthTarget = kMaxColorAttachments;
inline constexpr uint32_t kStencilTarget = kDepthTarget + 1;
inline constexpr uint32_t kTargetCount = kStencilTarget + 1;
// A bit for each target.
using TargetMask = uint32_t;

// Null for an absent stage. A draw needs a vertex shader, and both tessellation shaders or neither; or else a mesh
// shader, and none of the stages that follow a vertex shader.
struct Shaders {
  std::shared_ptr<const shader::Shader> vertexShader;
  std::shared_ptr<const shader::Shader> controlShader;
  std::shared_ptr<const shader::Shader> evaluationShader;
  std::shared_ptr<const shader::Shader> geometryShader;
  std::shared_ptr<const shader::Shader> fragmentShader;
  std::shared_ptr<const shader::Shader> taskShader;
  std::shared_ptr<const shader::Shader> meshShader;

  // In the order of the pipeline.
  std::array<const shader::Shader*, 7> all() const {
    return {vertexShader.get(), controlShader.get(), evaluationShader.get(), geometryShader.get(),
            taskShader.get(),   meshShader.get(),    fragmentShader.get()};
  }
};
// Both are in that order.
inline constexpr std::array kShaderMembers = {
    &Shaders::vertexShader, &Shaders::controlShader, &Shaders::evaluationShader, &Shaders::geometryShader,
    &Shaders::taskShader,   &Shaders::meshShader,    &Shaders::fragmentShader};
inline constexpr std::array kShaderStageBits = {VK_SHADER_STAGE_VERTEX_BIT,
                                                VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT,
                                                VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT,
                                                VK_SHADER_STAGE_GEOMETRY_BIT,
                                                VK_SHADER_STAGE_TASK_BIT_EXT,
                                                VK_SHADER_STAGE_MESH_BIT_EXT,
                                                VK_SHADER_STAGE_FRAGMENT_BIT};

// Its place in that order. Empty unless it is one stage of a draw.
constexpr std::optional<size_t> indexOfStage(VkShaderStageFlags stage) {
  for (size_t index = 0; index < kShaderStageBits.size(); ++index) {
    if (stage == VkShaderStageFlags(kShaderStageBits[index])) return index;
  }
  return std::nullopt;
}

// State is hashed and compared as bytes, so it has no padding.
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"

struct VertexAttribute {
  // Undefined for an unused location.
  VkFormat format = VK_FORMAT_UNDEFINED;
  uint32_t binding = 0;
  uint32_t offset = 0;
};

struct VertexBinding {
  VkBool32 perInstance = VK_FALSE;
  uint32_t divisor = 1;
};

struct VertexInputState {
  // By location and by binding number.
  std::array<VertexAttribute, kMaxVertexAttributes> attributes{};
  std::array<VertexBinding, kMaxVertexBindings> bindings{};
};

// By binding number.
using VertexStrides = std::array<uint32_t, kMaxVertexBindings>;

struct InputAssemblyState {
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  VkBool32 primitiveRestart = VK_FALSE;
};

struct TessellationState {
  uint32_t patchSize = 1;
  VkBool32 lowerLeftDomainOrigin = VK_FALSE;
};

// Without VK_EXT_depth_clip_enable, clipping follows depthClamp, which may be dynamic.
enum class DepthClip : uint32_t { Off, On, UnlessClamped };

struct RasterizationState {
  VkBool32 discard = VK_FALSE;
  VkBool32 depthClamp = VK_FALSE;
  DepthClip depthClip = DepthClip::UnlessClamped;
  VkPolygonMode polygonMode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cullMode = VK_CULL_MODE_NONE;
  VkFrontFace frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  VkBool32 provokingVertexLast = VK_FALSE;
  VkBool32 depthBias = VK_FALSE;
  float lineWidth = 1;
  VkLineRasterizationModeEXT lineMode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
  VkBool32 stipple = VK_FALSE;
  uint32_t stippleFactor = 1;
  uint32_t stipplePattern = 0xffff;
  // The view volume runs from z = -w, as in OpenGL.
  VkBool32 depthFromMinusOne = VK_FALSE;
  uint32_t stream = 0;

  bool clipsDepth() const { return depthClip == DepthClip::UnlessClamped ? !depthClamp : depthClip == DepthClip::On; }
};

struct DepthBias {
  float constant = 0;
  float clamp = 0;
  float slope = 0;
  VkDepthBiasRepresentationEXT representation = VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT;
  VkBool32 exact = VK_FALSE;
};

struct MultisampleState {
  uint32_t samples = 1;
  VkBool32 sampleShading = VK_FALSE;
  float minSampleShading = 0;
  uint32_t sampleMask = ~0U;
  VkBool32 alphaToCoverage = VK_FALSE;
  VkBool32 alphaToOne = VK_FALSE;
  // Within the pixel, the same for all pixels. Without them, the standard locations apply.
  VkBool32 customLocations = VK_FALSE;
  std::array<VkSampleLocationEXT, kMaxSamples> locations{};
};

struct StencilOps {
  VkCompareOp compare = VK_COMPARE_OP_ALWAYS;
  VkStencilOp fail = VK_STENCIL_OP_KEEP;
  VkStencilOp depthFail = VK_STENCIL_OP_KEEP;
  VkStencilOp pass = VK_STENCIL_OP_KEEP;

  bool keeps() const { return fail == VK_STENCIL_OP_KEEP && depthFail == fail && pass == fail; }
};

// Front, then back.
template <typename T>
using PerFace = std::array<T, 2>;

struct DepthStencilState {
  VkBool32 depthTest = VK_FALSE;
  VkBool32 depthWrite = VK_FALSE;
  VkCompareOp depthCompare = VK_COMPARE_OP_ALWAYS;
  VkBool32 depthBoundsTest = VK_FALSE;
  VkBool32 stencilTest = VK_FALSE;
  PerFace<StencilOps> stencilOps{{{VK_COMPARE_OP_NEVER}, {VK_COMPARE_OP_NEVER}}};
  PerFace<uint32_t> stencilCompareMask{};
  PerFace<uint32_t> stencilWriteMask{};

  // Without those that the write mask cancels.
  StencilOps opsOf(size_t face) const {
    return stencilWriteMask[face] ? stencilOps[face] : StencilOps{stencilOps[face].compare};
  }
  bool writesStencil() const { return stencilTest && !(opsOf(0).keeps() && opsOf(1).keeps()); }
};

struct DepthBounds {
  float min = 0;
  float max = 1;
};

// The parameters of an advanced blend operation. The operation itself is the equation's colorBlendOp.
struct AdvancedBlend {
  VkBool32 sourcePremultiplied = VK_TRUE;
  VkBool32 destinationPremultiplied = VK_TRUE;
  VkBlendOverlapEXT overlap = VK_BLEND_OVERLAP_UNCORRELATED_EXT;
  VkBool32 clampsResult = VK_FALSE;
};

struct BlendState {
  // By attachment.
  std::array<VkBool32, kMaxColorAttachments> enables{};
  std::array<VkColorBlendEquationEXT, kMaxColorAttachments> equations{};
  std::array<AdvancedBlend, kMaxColorAttachments> advanced{};
  std::array<VkColorComponentFlags, kMaxColorAttachments> writeMasks{};
  // A bit for each attachment.
  uint32_t colorWriteEnable = ~0U;
  VkBool32 logicOpEnable = VK_FALSE;
  VkLogicOp logicOp = VK_LOGIC_OP_COPY;
};

struct ViewportState {
  uint32_t count = 1;
  std::array<VkViewport, kMaxViewports> viewports{};
};

struct ShadingRateState {
  VkExtent2D fragmentSize{1, 1};
  std::array<VkFragmentShadingRateCombinerOpKHR, 2> combiners{};
};

// Stands for the input attachments that have no InputAttachmentIndex.
inline constexpr uint32_t kUnindexedInput = VK_ATTACHMENT_UNUSED - 1;

// How a fragment shader names the attachments of dynamic rendering. Any entry may be VK_ATTACHMENT_UNUSED.
struct AttachmentMap {
  // By target.
  std::array<uint32_t, kMaxColorAttachments> locations{0, 1, 2, 3, 4, 5, 6, 7};
  std::array<uint32_t, kTargetCount> inputIndices{0, 1, 2, 3, 4, 5, 6, 7, kUnindexedInput, kUnindexedInput};
};

// What the application chose when it created the device. No pipeline has this group.
struct DeviceOptions {
  VkBool32 unrestrictedDepth = VK_FALSE;
  VkBool32 viewportPerView = VK_FALSE;
};

// The fixed-function state. Each member is a state group; see state_groups.hpp.
struct GraphicsState {
  // Routines are specialised on these.
  VertexInputState vertexInput;
  InputAssemblyState inputAssembly;
  TessellationState tessellation;
  RasterizationState rasterization;
  MultisampleState multisample;
  DepthStencilState depthStencil;
  BlendState blend;
  ShadingRateState shadingRate;
  AttachmentMap attachmentMap;
  // These are only read as a draw runs.
  VertexStrides vertexStrides{};
  ViewportState viewport;
  std::array<VkRect2D, kMaxViewports> scissors{};
  DepthBias depthBias;
  DepthBounds depthBounds;
  PerFace<uint32_t> stencilReference{};
  std::array<float, 4> blendConstants{};
  // It never changes during a renderer's life.
  DeviceOptions device;
};

#pragma GCC diagnostic pop

struct BufferRange {
  const std::byte* data = nullptr;
  size_t size = 0;
};

struct VertexBuffers {
  std::array<BufferRange, kMaxVertexBindings> vertices{};
  BufferRange indices;
  // 1, 2 or 4.
  uint32_t indexBytes = 4;
};

// Where transform feedback goes. The renderer advances `written`.
struct FeedbackBuffer {
  std::byte* data = nullptr;
  size_t size = 0;
  size_t written = 0;
};
using FeedbackBuffers = std::array<FeedbackBuffer, kMaxFeedbackBuffers>;

struct DrawRange {
  bool indexed = false;
  // Of vertices, of indices, or of a mesh draw's workgroups.
  uint32_t count = 0;
  uint32_t first = 0;
  int32_t vertexOffset = 0;
  uint32_t instanceCount = 1;
  uint32_t firstInstance = 0;
  uint32_t drawIndex = 0;
  // How many of those workgroups lie along x and y. Zero for any other draw.
  std::array<uint16_t, 2> groupCount{};

  bool isMesh() const { return groupCount[0] != 0; }
};

}  // namespace swivel::raster
