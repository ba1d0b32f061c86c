// What the cooperative matrix instructions of one lowering share.
#pragma once

#include "shader/cooperative/distribution.hpp"
#include "shader/spirv/operation.hpp"

namespace swivel::shader::cooperative {

struct Context {
  // Whether a subgroup is exactly the lanes of a call. Only the fast paths need that.
  bool hasWholeVectors() const { return subgroup.size() == ir::kLanes; }
  // `offset` is that of a member of MatrixKernels.
  ir::Address kernel(size_t offset) const {
    return ir::loadInvariant<ir::Address>(ir::Pointer{stage.matrixKernels()} + offset);
  }

  StageInterface& stage;
  spirv::Subgroup& subgroup;
  Scratch scratch{};
};

}  // namespace swivel::shader::cooperative
