// What a shader may write. Unlike the driver's own analysis, this takes any valid module.
#pragma once

#include <set>
#include <string_view>

#include "shader/spirv/instruction.hpp"

namespace swivel::layer {

struct Reflection {
  // The set and binding of each resource that the entry point uses and does not declare read-only. Empty if it writes
  // to no memory at all.
  std::set<std::pair<uint32_t, uint32_t>> writable;
  bool writesThroughAddress = false;
};

Reflection reflect(shader::spirv::Words module, spv::ExecutionModel model, std::string_view entryPoint);

}  // namespace swivel::layer
