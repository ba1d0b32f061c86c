#pragma once

#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

// An OpImageSparse* instruction has the operands of its plain form, and a Module holds it as that. Its result type
// still tells them apart: a struct of the residency code and the texel.
constexpr spv::Op withoutResidency(spv::Op op) {
  switch (op) {
    case spv::OpImageSparseSampleImplicitLod: return spv::OpImageSampleImplicitLod;
    case spv::OpImageSparseSampleExplicitLod: return spv::OpImageSampleExplicitLod;
    case spv::OpImageSparseSampleDrefImplicitLod: return spv::OpImageSampleDrefImplicitLod;
    case spv::OpImageSparseSampleDrefExplicitLod: return spv::OpImageSampleDrefExplicitLod;
    case spv::OpImageSparseFetch: return spv::OpImageFetch;
    case spv::OpImageSparseGather: return spv::OpImageGather;
    case spv::OpImageSparseDrefGather: return spv::OpImageDrefGather;
    case spv::OpImageSparseRead: return spv::OpImageRead;
    default: return op;
  }
}

}  // namespace swivel::shader::spirv
