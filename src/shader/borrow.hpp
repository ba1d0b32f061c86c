#pragma once

#include <memory>

namespace swivel::shader {

class Shader;

// A pointer that owns nothing, and so is copied without atomics. A shader outlives the commands that use it.
inline std::shared_ptr<const Shader> borrow(const Shader* shader) { return {std::shared_ptr<const Shader>(), shader}; }

}  // namespace swivel::shader
