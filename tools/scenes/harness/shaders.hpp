#pragma once

#include "tools/scenes/harness/scene.hpp"

namespace swivel::render {

struct PushConstants {
  // Applied to clip positions last of all.
  std::array<float, 4> turn;
  Vec2 frame;
  int32_t samples;
};

// Sets every stage of `info`, with whole shaders around the draw's statements.
void compileShaders(const Draw& draw, VkSampleCountFlagBits samples, client::GraphicsPipelineInfo& info);

}  // namespace swivel::render
