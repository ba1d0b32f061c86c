// Procedural pictures, so that scenes need no data files.
#pragma once

#include "base/function_ref.hpp"
#include "tools/lib/assets/linear.hpp"
#include "tools/lib/client/picture.hpp"

namespace swivel::assets {

// From 0 to 1, and the same on every platform.
float random(uint32_t index, uint32_t seed);

// Smooth fractal noise from 0 to 1, with `cells` coarse features across the unit square. It tiles.
float noise(float u, float v, uint32_t cells, uint32_t seed);

// An RGBA8 square. `color` is asked at each texel's centre and clamped.
client::Picture paint(uint32_t size, FunctionRef<Vec4(float u, float v)> color);

// Four unrelated channels of noise.
client::Picture noisePicture(uint32_t size, uint32_t cells, uint32_t seed);

// Courses of bricks that vary around `color`.
client::Picture brickPicture(uint32_t size, Vec3 color, uint32_t seed);

}  // namespace swivel::assets
