// The slot or built-in that each scalar of an Input or Output variable maps to.
#pragma once

#include "shader/spirv/module.hpp"

namespace swivel::shader::spirv {

struct InterfaceScalar {
  const Type* leaf = nullptr;
  std::optional<spv::BuiltIn> builtIn;
  // The slot, or the element of the built-in.
  uint32_t index = 0;
  Interpolation interpolation = Interpolation::Perspective;
  InputPosition::Kind position = InputPosition::Kind::Center;
  bool secondSource = false;
  bool perPrimitive = false;
  // For transform feedback. `capture` describes the first word.
  bool captured = false;
  Capture capture;
  // Whether any instruction of the entry point may touch it.
  bool used = false;

  uint32_t slotCount() const { return leaf->bits == 64 ? 2 : 1; }
  uint32_t item(uint32_t word) const { return builtIn ? itemOf(*builtIn, index) : index + word; }
};

// Whether the variable is an array over the vertices of a patch or a primitive, or over a mesh's outputs.
bool isPerVertex(const Module& module, Id variable);
// For a per-vertex variable, this describes one vertex.
std::vector<InterfaceScalar> interfaceOf(const Module& module, Id variable);

}  // namespace swivel::shader::spirv
