// Bounds on what one shader may cost. A shader beyond them is refused.
#pragma once

#include "shader/spirv/type.hpp"

namespace swivel::shader::spirv {

// The size of a module without its debug information.
inline constexpr uint32_t kMaxModuleBytes = 32U << 20;
// The nesting depth of a type, and the number of nodes in its fully expanded tree.
inline constexpr uint32_t kMaxTypeNesting = 1024;
inline constexpr uint32_t kMaxTypeSize = 1U << 18;
// The nesting depth of selections, loops and calls.
inline constexpr uint32_t kMaxNesting = 1024;
// SPIR-V instructions: in the module, and once every call is inlined.
inline constexpr uint32_t kMaxInstructions = 1U << 20;
// Lane IR instructions. An image instruction counts as kImageInstructionCost.
inline constexpr uint32_t kMaxLaneInstructions = 1U << 22;
inline constexpr uint32_t kImageInstructionCost = 256;
// Scalars, and the composites around them, in the operands of all those instructions together.
inline constexpr uint32_t kMaxOperandParts = 1U << 26;
// Scalars in one value, and in all of an invocation's own variables together.
inline constexpr uint32_t kMaxScalars = 1U << 18;
// Scalars in all constants together.
inline constexpr uint32_t kMaxConstantScalars = 1U << 22;
// The length of ClipDistance, and of CullDistance.
inline constexpr uint32_t kMaxDistances = 8;
inline constexpr uint32_t kMaxWorkgroupBytes = 1U << 20;
inline constexpr uint32_t kMaxWorkgroupInvocations = 1024;
inline constexpr uint32_t kMaxPatchVertices = 32;
inline constexpr uint32_t kMaxGeometryVertices = 1024;
inline constexpr uint32_t kMaxGeometryInvocations = 32;
// Of a mesh workgroup's vertices, and of its primitives.
inline constexpr uint32_t kMaxMeshOutputs = 256;
inline constexpr uint32_t kMaxPayloadBytes = 1U << 16;

// These throw ShaderError beyond their limit.
void checkAtMost(const char* things, uint64_t count, uint32_t limit);
// Quick, and safe on a module that has not been validated.
void checkModuleSize(Words module);
void checkNesting(uint32_t depth);
void checkValueSize(const Type& type);

}  // namespace swivel::shader::spirv
