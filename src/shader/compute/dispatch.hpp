#pragma once

#include "shader/shader.hpp"

namespace swivel::shader {

// Runs the workgroups in parallel, as far as the order of their atomics allows, and waits.
void dispatch(const Shader& shader, const texture::Bindings& bindings, std::array<uint32_t, 3> firstGroup,
              std::array<uint32_t, 3> groupCount);

}  // namespace swivel::shader
