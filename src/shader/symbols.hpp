// The source-level names of a fragment shader's variables, for pixel traces. Names are empty where the SPIR-V has none.
#pragma once

#include "shader/stage_interface.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader {

struct Symbols : texture::probe::ImageSymbols {
  // Neighbouring components of one vector, all of them used.
  struct Vector {
    std::string name;
    texture::NumberType type = texture::NumberType::Float;
    uint32_t firstSlot = 0;
    uint32_t slotCount = 0;
    Interpolation interpolation = Interpolation::Perspective;
    InputPosition::Kind position = InputPosition::Kind::Center;
    bool secondSource = false;
  };

  // In the order of their slots.
  std::vector<Vector> inputs;
  std::vector<Vector> outputs;
};

}  // namespace swivel::shader
