// The inputs and outputs that a shader gets from its pipeline stage. The rasteriser and compute dispatch implement
// this.
#pragma once

#include <limits>
#include <span>
#include <spirv/unified1/spirv.hpp>

#include "ir/values.hpp"

namespace swivel::shader {

inline constexpr uint32_t kMaxLocations = 32;
// Interface data moves in 32-bit slots, numbered location * 4 + component. A 16-bit value is widened to its 32-bit
// type; a 64-bit value takes two slots, low half first.
inline constexpr uint32_t kMaxSlots = kMaxLocations * 4;

// An item is anything that passes between stages: a slot, or after the slots an element of one of these built-ins.
struct BuiltInItems {
  spv::BuiltIn which;
  uint32_t count;
};
inline constexpr std::array<BuiltInItems, 14> kBuiltInItems = {{{spv::BuiltInPosition, 4},
                                                                {spv::BuiltInPointSize, 1},
                                                                {spv::BuiltInClipDistance, 8},
                                                                {spv::BuiltInCullDistance, 8},
                                                                {spv::BuiltInLayer, 1},
                                                                {spv::BuiltInViewportIndex, 1},
                                                                {spv::BuiltInPrimitiveId, 1},
                                                                {spv::BuiltInPrimitiveShadingRateKHR, 1},
                                                                {spv::BuiltInTessLevelOuter, 4},
                                                                {spv::BuiltInTessLevelInner, 2},
                                                                {spv::BuiltInPrimitivePointIndicesEXT, 1},
                                                                {spv::BuiltInPrimitiveLineIndicesEXT, 2},
                                                                {spv::BuiltInPrimitiveTriangleIndicesEXT, 3},
                                                                {spv::BuiltInCullPrimitiveEXT, 1}}};
// Stands for any other built-in. No stage writes it.
inline constexpr uint32_t kNoItem = kMaxSlots + 63;

constexpr uint32_t itemOf(spv::BuiltIn which, uint32_t element = 0) {
  uint32_t first = kMaxSlots;
  for (const BuiltInItems& items : kBuiltInItems) {
    if (items.which == which) return element < items.count ? first + element : kNoItem;
    first += items.count;
  }
  return kNoItem;
}

static_assert(itemOf(kBuiltInItems.back().which, kBuiltInItems.back().count - 1) < kNoItem);

enum class Interpolation : uint8_t { Perspective, Linear, Flat };

// Where in the pixel a fragment input is evaluated.
struct InputPosition {
  enum class Kind : uint8_t { Center, Centroid, OwnSample, AtSample, AtOffset };
  Kind kind = Kind::Center;
  ir::UInt sample;
  ir::Float offsetX;
  ir::Float offsetY;
};

struct OutputUse {
  // It is written to an attachment, or read by the next stage.
  bool consumed = false;
  // Blending multiplies it by its location's alpha.
  bool scaledByAlpha = false;
  // The range that the attachment clamps it to.
  float lowest = std::numeric_limits<float>::lowest();
  float highest = std::numeric_limits<float>::max();
};

struct InputAttachment;
struct ShaderOutputs;

// All values are bits; a boolean is 0 or 1. `element` counts scalars in a vector or array. Lanes 4k to 4k + 3 of a
// fragment shader are a quad: top left, top right, bottom left, bottom right.
class StageInterface {
 public:
  virtual ~StageInterface() = default;

  // These may be called anywhere in the shader's control flow. HelperInvocation and the built-ins that describe
  // one subgroup never get here.
  virtual ir::UInt input(uint32_t slot, Interpolation interpolation, const InputPosition& position) = 0;
  virtual ir::UInt builtIn(spv::BuiltIn which, uint32_t element) = 0;

  // The inputs that are arrays over a primitive's or a patch's vertices. Any vertex number is safe. Patch inputs come
  // through input() and builtIn().
  virtual ir::UInt vertexInput(ir::UInt /*vertex*/, uint32_t /*item*/) { return 0U; }

  // All outputs of a tessellation control or mesh shader, which its invocations share. A patch output has no `vertex`,
  // and for a per-primitive output it counts primitives.
  virtual ir::UInt sharedOutput(ir::UInt /*vertex*/, uint32_t /*item*/) { return 0U; }
  virtual void setSharedOutput(ir::UInt /*vertex*/, uint32_t /*item*/, ir::UInt /*value*/, ir::Bool /*guard*/) {}

  // Fragment shaders: the fragment's own texel. The stage may hold the attachment, or some elements of an array of
  // them. `sample` is present only for a multisampled one.
  using Texel = std::array<ir::UInt, 4>;
  virtual Texel inputAttachment(const InputAttachment&, ir::UInt /*element*/, ir::Int /*sample*/,
                                FunctionRef<Texel()> readDescriptor) {
    return readDescriptor();
  }

  // Geometry shaders, for the active lanes.
  virtual void emitVertex(uint32_t /*stream*/, const ShaderOutputs& /*current*/) {}
  virtual void endPrimitive(uint32_t /*stream*/) {}

  // Task shaders: the mesh workgroups along each axis. Mesh shaders: the numbers of vertices and of primitives.
  virtual void setOutputCounts(std::span<const ir::UInt> /*counts*/) {}
  // Both: ShaderInfo::payloadBytes of memory.
  virtual ir::Address taskPayload() { return uint64_t{0}; }

  // Emitted before each atomic, coherent load and memory barrier of a shader whose atomics must be ordered.
  virtual void preemptionPoint() {}

  // Shaders with workgroups: the SubgroupPart, if a subgroup is several calls.
  virtual ir::Address subgroupPart() { return {}; }
  // Compute shaders: the cooperative::MatrixKernels.
  virtual ir::Address matrixKernels() { return uint64_t{0}; }

  // Vertex shaders, for checking: whether the slot's attribute lies beyond the end of its buffer.
  virtual ir::Bool isOutOfRange(uint32_t /*slot*/) const { return false; }
  // What becomes of an output slot, so that checking reports only values that matter.
  virtual OutputUse useOf(uint32_t /*slot*/) const { return {}; }
};

}  // namespace swivel::shader
