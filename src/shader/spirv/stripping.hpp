// Copies of a module with parts left out or replaced. The module may be malformed: what cannot be parsed is kept, for
// the validator to report.
#pragma once

#include "shader/spirv/instruction.hpp"

namespace swivel::shader::spirv {

std::vector<uint32_t> inHostOrder(Words module);

// The result is in the host's byte order. Compilers have shipped debug information that the validator rejects, and none
// of it changes what a shader does.
std::vector<uint32_t> withoutDebugInformation(Words module, bool keepsNames);

// For the validator only, whose time grows with the square of a function's blocks and the cube of their nesting. In a
// function of many blocks, every branch becomes OpUnreachable and every phi OpUndef. structure() checks what is lost.
std::vector<uint32_t> withoutBranchesInLargeFunctions(Words module);

// For the validator only. Compilers have shipped SPIR-V 1.5's ShaderLayer and ShaderViewportIndex under older headers,
// so they become the extension that they came from, which any version may have.
std::vector<uint32_t> withLayerExtension(Words module);

// For the validator only. Newer ones refuse an input or output whose structure is also laid out for a buffer. Each
// member's Offset becomes RelaxedPrecision, so that the member's number is still checked.
std::vector<uint32_t> withoutMemberOffsets(Words module);

}  // namespace swivel::shader::spirv
