// Seeded vertices, in clip space.
#pragma once

#include <cstdint>
#include <vector>

#include "tools/lib/assets/linear.hpp"

namespace swivel::render {

using assets::Vec2;
using assets::Vec4;

struct Vertex {
  Vec4 position;
  Vec4 tint;
};

using Vertices = std::vector<Vertex>;

struct Scatter {
  uint32_t count = 36;
  uint32_t seed = 1;
  // How far from the middle they may lie, where the frame's edges are at 1.
  float reach = 1.15F;
  // Each run of three stays within this of its own centre.
  float spread = 0.8F;
  float nearest = 0.05F;
  float farthest = 0.95F;
  // A negative w is behind the eye.
  float leastW = 0.7F;
  float greatestW = 2;
};

Vertices scatter(const Scatter& scatter = {});

// On a 16x16 lattice inside the frame, so that many edges are level or upright. Each w is 1.
Vertices lattice(uint32_t count, uint32_t seed);

// One triangle over the whole frame, at w = 1.
Vertices fullFrame();

// A tilted floor that runs into the distance, as two triangles.
Vertices receding();

}  // namespace swivel::render
