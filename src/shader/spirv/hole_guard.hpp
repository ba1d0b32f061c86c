// Keeps stores and atomics out of the holes of partially resident buffers, so that those always read as zero.
#pragma once

#include <optional>

#include "base/current.hpp"
#include "shader/shader.hpp"
#include "texture/sparse/holes.hpp"

namespace swivel::shader::spirv {

// It lives while a shader is lowered, and does nothing unless the routine is built for bindings that have holes.
class HoleGuard {
 public:
  HoleGuard(const ShaderInfo& shader, const Invocation& invocation) : workgroupMemory_(invocation.workgroupMemory) {
    if (!shader.writesMemory || !invocation.bound.holes) return;
    table_ = ir::loadInvariant<ir::Address>(ir::Pointer{invocation.bindings} + offsetof(texture::Bindings, holes));
    scope_.emplace(*this);
  }

  static bool isActive() { return Current<HoleGuard>::pointer != nullptr; }
  // For an access that lies within one block.
  static ir::Bool allowsWrite(ir::Pointer to) {
    const HoleGuard* guard = Current<HoleGuard>::pointer;
    if (!guard || to.base.id() == guard->workgroupMemory_.id()) return true;
    return !texture::isInHole(guard->table_, to);
  }

 private:
  ir::Address workgroupMemory_;
  ir::Address table_;
  std::optional<Current<HoleGuard>> scope_;
};

}  // namespace swivel::shader::spirv
