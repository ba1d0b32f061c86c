// The source-level names of a shader's variables, for traces. Names are empty where the SPIR-V has none.
#pragma once

#include <memory>

#include "shader/stage_interface.hpp"
#include "texture/probe/probe.hpp"

namespace swivel::shader {

namespace tracing {
class TracedSource;
}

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

  struct BuiltInValue {
    spv::BuiltIn which;
    uint32_t element;
    uint32_t value;
  };

  // In the order of their slots.
  std::vector<Vector> inputs;
  std::vector<Vector> outputs;
  // Without it, the shader's steps are not reported.
  std::shared_ptr<const tracing::TracedSource> source;
  // A trace fills this in, to name the vertex or the compute invocation that it follows.
  std::vector<BuiltInValue> chosen;
};

}  // namespace swivel::shader
