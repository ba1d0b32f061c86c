// Finds the primitives that may cover the traced pixel, including those that culling or a mask rejects. It runs a
// segment through the rasteriser's own clipping, setup and coverage, with those tests disabled.
#pragma once

#include "raster/geometry/assembly.hpp"
#include "raster/geometry/shapes.hpp"
#include "raster/trace/history.hpp"

namespace swivel::raster {

// Passes each to `take`, in order, with its position in the segment.
void findCandidates(const ShadedSegment& segment, const PrimitiveList& list, UprightPoint pixel, Slab& scratch,
                    FunctionRef<void(uint32_t primitive, PrimitiveHistory history)> take);

}  // namespace swivel::raster
