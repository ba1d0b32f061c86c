// The binary form of a shader object. Machine code depends on a draw's state, so it holds only the shader's source.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "shader/shader.hpp"

namespace swivel::icd {

inline constexpr VkPhysicalDeviceShaderObjectPropertiesEXT kShaderBinaryFormat{.shaderBinaryUUID = "Swivel shader 1",
                                                                               .shaderBinaryVersion = 1};

std::vector<std::byte> encodeShaderBinary(const shader::ShaderSource& source);

class DecodedShaderBinary {
 public:
  // Empty if the bytes are cut short, changed, or another driver's.
  static std::optional<DecodedShaderBinary> of(std::span<const std::byte> bytes);

  // It points into this object.
  shader::ShaderSource source();

 private:
  VkShaderStageFlagBits stage_{};
  std::vector<uint32_t> spirv_;
  std::string entryPoint_;
  std::vector<VkSpecializationMapEntry> constants_;
  std::vector<std::byte> constantData_;
  VkSpecializationInfo specialization_{};
};

}  // namespace swivel::icd
