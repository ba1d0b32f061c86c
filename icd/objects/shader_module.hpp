#pragma once

#include <string>

#include "icd/object.hpp"

namespace swivel::icd {

// Only a copy of the code: it is checked and parsed when a pipeline is made of it.
class ShaderModule : public Object {
 public:
  explicit ShaderModule(const VkShaderModuleCreateInfo& info) : code(info.pCode, info.pCode + info.codeSize / 4) {}
  const std::vector<uint32_t> code;
  std::string debugName;
};

}  // namespace swivel::icd
