#pragma once

#include "jit/routine.hpp"
#include "raster/tile_layout.hpp"

namespace swivel::raster {

// Combines the samples of a tile's target. Its arguments are the target's memory, and memory for one sample a pixel.
// Null when the result is sample zero.
jit::RoutinePtr resolveRoutine(const TargetLayout& target, VkResolveModeFlagBits mode);

}  // namespace swivel::raster
