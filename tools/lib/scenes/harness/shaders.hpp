#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::render {

struct PushConstants {
  // For rotating by hand, as is the last, which has a bit for each viewport of negative height.
  std::array<float, 4> rotation;
  Vec2 frame;
  int32_t samples;
  uint32_t flippedViewports;
};

// GLSL, as the newest SPIR-V that the device takes. Throws Unsupported.
client::Spirv compileFor(const client::Device& device, VkShaderStageFlagBits stage, const std::string& source);

// Sets every stage of `info`, with whole shaders around the draw's statements. Throws Unsupported.
void compileShaders(const client::Device& device, const Draw& draw, const Conditions& conditions,
                    client::GraphicsPipelineInfo& info);

}  // namespace swivel::render
