// A fragment shader's variables, as its author knows them. Names are empty where the SPIR-V has none.
#pragma once

#include "shader/probe/report.hpp"
#include "shader/stage_interface.hpp"

namespace swivel::shader {

struct Symbols {
  // Neighbouring components of one vector, all of them used.
  struct Vector {
    std::string name;
    NumberType type = NumberType::Float;
    uint32_t firstSlot = 0;
    uint32_t slotCount = 0;
    Interpolation interpolation = Interpolation::Perspective;
    InputPosition::Kind position = InputPosition::Kind::Center;
    bool secondSource = false;
  };
  struct Image {
    std::string name;
    uint32_t set = 0;
    uint32_t binding = 0;
    // BindingLayout::offset, by which image instructions know it.
    uint32_t offset = 0;
  };

  // In the order of their slots.
  std::vector<Vector> inputs;
  std::vector<Vector> outputs;
  std::vector<Image> images;
};

}  // namespace swivel::shader
