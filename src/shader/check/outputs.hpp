// Which undefined values in a shader's output variables are findings.
#pragma once

#include "shader/check/shadow.hpp"

namespace swivel::shader::checking {

// Zero for an origin that is no finding by itself.
inline ir::UInt ifUndefined(ir::UInt origin) { return select(origin >= kLeastUndefined, origin, ir::UInt(0U)); }

// The invocations of a tessellation control shader share its outputs.
inline bool isControlOutput(const spirv::Module& module, const spirv::Variable& variable) {
  return module.model() == spv::ExecutionModelTessellationControl && variable.storage == spv::StorageClassOutput;
}

// The origin to report for an Output variable, or for one vertex of it, or zero.
ir::UInt faultOfOutput(const spirv::Variable& variable, spirv::ScalarSpan values, const Shadows& shadows,
                       const StageInterface& stage, bool isFragment);

}  // namespace swivel::shader::checking
