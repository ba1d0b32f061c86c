// Elementary functions as lane IR: short polynomials within Vulkan's precision table. See docs/numerics.md for the
// errors.
#pragma once

#include <span>

#include "ir/values.hpp"

namespace swivel::ir::maths {

// By Horner's rule. The lowest power comes first.
Float polynomial(Float x, std::span<const float> coefficients);

// Results below 2^-126 are zero.
Float exp2(Float x);
Float exp(Float x);
// Denormals count as zero.
Float log2(Float x);
Float log(Float x);
// NaN for a negative x, except that small constant whole powers are plain products.
Float pow(Float x, Float y);

Float sin(Float x);
Float cos(Float x);
Float tan(Float x);
Float asin(Float x);
Float acos(Float x);
Float atan(Float x);
Float atan2(Float y, Float x);

Float sinh(Float x);
Float cosh(Float x);
Float tanh(Float x);
Float asinh(Float x);
Float acosh(Float x);
Float atanh(Float x);

}  // namespace swivel::ir::maths
