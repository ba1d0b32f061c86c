// SPIR-V modules for tests of the shader compiler. These throw std::runtime_error if the source is wrong.
#pragma once

#include "tests/support/glsl.hpp"

namespace swivel::test {

using Spirv = std::vector<uint32_t>;

// Every arithmetic, subgroup and memory extension is enabled.
Spirv glsl(const std::string& source, VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT);
Spirv assemble(const std::string& text);
// With phis in place of variables, as shipped shaders are.
Spirv optimized(const Spirv& module);

}  // namespace swivel::test
