#pragma once

#include <vulkan/vulkan_core.h>

#include "shader/spirv/source_map.hpp"

namespace swivel::shader::checking {

// Where an instruction ends up in the GLSL that dumps show for a module. `index` counts SourceMap::instructions().
// Nothing if SPIRV-Cross refuses the module.
std::optional<spirv::SourceLine> glslLineOf(spirv::Words source, VkShaderStageFlagBits stage,
                                            const std::string& entryPoint, size_t index);

}  // namespace swivel::shader::checking
