#pragma once

#include "texture/resources.hpp"

namespace swivel::shader::checking {

// Makes the shaders that run with these bindings report to `monitor`, which must outlive them. Call it again for each
// command.
void attach(texture::Bindings& bindings, check::ShaderMonitor* monitor);

}  // namespace swivel::shader::checking
