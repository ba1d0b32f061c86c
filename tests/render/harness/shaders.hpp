#pragma once

#include "tests/render/harness/scene.hpp"

namespace swivel::render {

struct PushConstants {
  // Applied to clip positions last of all.
  std::array<float, 4> turn;
  Vec2 frame;
  int32_t samples;
};

// Whole shaders around a draw's statements.
client::Spirv vertexShader(const Draw& draw);
client::Spirv fragmentShader(const Draw& draw, VkSampleCountFlagBits samples);

}  // namespace swivel::render
