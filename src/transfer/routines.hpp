// The general path: lane IR routines that blit and resolve between any formats.
#pragma once

#include "shader/exec/routine.hpp"
#include "transfer/filter_kernels.hpp"

namespace swivel::transfer {

struct BlitKind {
  VkFormat from;
  VkFormat to;
  // 0 for the nearest texel, 2 to filter within a slice, and 3 between slices too.
  uint32_t filteredAxes;

  uint32_t weightBits() const;
};

// Its argument is a BlitTile.
shader::RoutinePtr blitRoutine(const BlitKind& kind);
// Its argument is a ResolveTile.
shader::RoutinePtr resolveRoutine(VkFormat format, uint32_t samples);

}  // namespace swivel::transfer
