// Bounds on what one shader may cost. A shader beyond them is refused.
#pragma once

#include <cstdint>

namespace swivel::shader::spirv {

// Selections, loops and calls within one another.
inline constexpr uint32_t kMaxNesting = 1024;
// SPIR-V instructions, once every call is inlined.
inline constexpr uint32_t kMaxInlinedInstructions = 1U << 20;
// Scalars in one value, and in all of an invocation's own variables together.
inline constexpr uint32_t kMaxScalars = 1U << 18;
// Of ClipDistance, and of CullDistance.
inline constexpr uint32_t kMaxDistances = 8;
inline constexpr uint32_t kMaxWorkgroupBytes = 1U << 20;
inline constexpr uint32_t kMaxWorkgroupInvocations = 1024;
inline constexpr uint32_t kMaxPatchVertices = 32;
inline constexpr uint32_t kMaxGeometryVertices = 1024;
inline constexpr uint32_t kMaxGeometryInvocations = 32;

}  // namespace swivel::shader::spirv
