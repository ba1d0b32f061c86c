// Elementary functions as lane IR: short polynomials within Vulkan's precision table. See docs/numerics.md for the
// errors.
#pragma once

#include <span>

#include "ir/values.hpp"

namespace swivel::ir::maths {

// By Horner's rule. The lowest power comes first.
ir::Float polynomial(ir::Float x, std::span<const float> coefficients);

// Results below 2^-126 are zero.
ir::Float exp2(ir::Float x);
ir::Float exp(ir::Float x);
// Denormals count as zero.
ir::Float log2(ir::Float x);
ir::Float log(ir::Float x);
// NaN for a negative x, except that small constant whole powers are plain products.
ir::Float pow(ir::Float x, ir::Float y);

ir::Float sin(ir::Float x);
ir::Float cos(ir::Float x);
ir::Float tan(ir::Float x);
ir::Float asin(ir::Float x);
ir::Float acos(ir::Float x);
ir::Float atan(ir::Float x);
ir::Float atan2(ir::Float y, ir::Float x);

ir::Float sinh(ir::Float x);
ir::Float cosh(ir::Float x);
ir::Float tanh(ir::Float x);
ir::Float asinh(ir::Float x);
ir::Float acosh(ir::Float x);
ir::Float atanh(ir::Float x);

}  // namespace swivel::ir::maths
