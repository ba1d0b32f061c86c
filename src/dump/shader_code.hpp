// Shaders as people read them.
#pragma once

#include "dump/manifest.hpp"

namespace swivel::dump {

struct ShaderCode {
  std::vector<uint32_t> spirv;
  VkShaderStageFlagBits stage = VK_SHADER_STAGE_VERTEX_BIT;
  std::string entryPoint;
  // As in Shader.
  std::map<uint32_t, std::string> constants;
  // Without debug instructions other than names, since the libraries stop at those that are newer than they are.
  std::vector<uint32_t> stripped;
};

// Such as "frag", as glslang names it.
const char* stageNameOf(const ShaderCode& code);
uint32_t executionModelOf(const ShaderCode& code);
std::string spirvTextOf(const ShaderCode& code);
// Throws std::runtime_error if SPIRV-Cross refuses the shader.
std::string glslOf(const ShaderCode& code);

}  // namespace swivel::dump
