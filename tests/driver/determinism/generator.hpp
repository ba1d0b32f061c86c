// Seeded GLSL shaders, full of what Vulkan leaves undefined: NaNs, reads of absent lanes, indices out of range,
// derivatives in divergent control flow, and results that follow the order of atomics.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string>

namespace swivel::test {

// The shaders' bindings are, in order:
// - `uint inputs[kInputWords]`;
// - kWordsEach words for each compute invocation. The last is a float that arithmetic has made;
// - a counter, a float sum, and a list of kListWords to append to;
// - a 2D texture.
inline constexpr uint32_t kInputWords = 256;
inline constexpr uint32_t kWordsEach = 16;
inline constexpr uint32_t kListWords = 1 << 16;
inline constexpr uint32_t kLargestWorkgroup = 64;

// A vertex shader makes its own triangles, and a fragment shader writes two colours.
std::string randomShader(VkShaderStageFlagBits stage, uint32_t seed);

}  // namespace swivel::test
