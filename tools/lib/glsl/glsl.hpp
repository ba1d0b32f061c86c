// GLSL compiled at run time, by a compiler that is linked in.
#pragma once

#include <vulkan/vulkan_core.h>

#include <cstdint>
#include <string>
#include <vector>

namespace swivel::glsl {

// Adds "#version 460" unless the source starts with a version. `spirvMinor` picks SPIR-V 1.0 to 1.6. Results are
// remembered. Throws std::runtime_error with the compiler's log.
std::vector<uint32_t> compileGlsl(VkShaderStageFlagBits stage, const std::string& source, int spirvMinor = 5);

}  // namespace swivel::glsl
