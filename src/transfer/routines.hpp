// The general path: lane IR routines that blit and resolve between any formats.
#pragma once

#include "jit/routine.hpp"
#include "transfer/filter_kernels.hpp"

namespace swivel::transfer {

struct BlitKind {
  VkFormat from;
  VkFormat to;
  // 0 for the nearest texel, 2 to filter within a slice, and 3 between slices too.
  uint32_t filteredAxes;
  // How many vectors hold all that a group reads of a source row; 0 to gather instead.
  uint32_t windowVectors = 0;
  VkBool32 isCubic = VK_FALSE;
  VkCubicFilterWeightsQCOM cubicWeights{};

  uint32_t weightBits() const;
};

// The best BlitKind::windowVectors, for groups that span this many texels.
uint32_t windowVectorsFor(size_t texels, uint32_t texelBytes);

// Its argument is a BlitTile.
jit::RoutinePtr blitRoutine(const BlitKind& kind);
// Its argument is a ResolveTile.
jit::RoutinePtr resolveRoutine(VkFormat format, uint32_t samples, VkResolveModeFlagBits mode);

}  // namespace swivel::transfer
