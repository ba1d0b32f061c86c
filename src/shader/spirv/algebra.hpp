// Linear algebra on floats. Matrices are lists of columns.
#pragma once

#include "shader/spirv/scalar.hpp"

namespace swivel::shader::spirv {

Scalar dot(ScalarSpan a, ScalarSpan b);
Scalars scale(ScalarSpan vector, Scalar factor);
Scalar determinant(ScalarSpan matrix, size_t size);
Scalars inverse(ScalarSpan matrix, size_t size);

}  // namespace swivel::shader::spirv
