// Places whose contents the stage holds: all inputs, and the outputs of tessellation control shaders.
#pragma once

#include "shader/spirv/place.hpp"
#include "shader/spirv/usage.hpp"

namespace swivel::shader::spirv {

// `helper` holds the HelperInvocation built-in.
PlacePtr stagePlace(const Variable& variable, StageInterface& stage, const ir::Variable<ir::Bool>& helper);

// Word number `word` of a scalar, in the form that stages exchange.
ir::UInt interfaceWord(const InterfaceScalar& scalar, Scalar carried, uint32_t word);

}  // namespace swivel::shader::spirv
