// Tests compile their shaders as they run.
#pragma once

#include "tools/lib/glsl/glsl.hpp"

namespace swivel::test {
using glsl::compileGlsl;
}  // namespace swivel::test
