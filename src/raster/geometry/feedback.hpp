#pragma once

#include "raster/geometry/stage_chain.hpp"

namespace swivel::raster {

// Appends to their stream's buffers as many of the primitives as fit completely, and returns that number.
size_t captureFeedback(const DrawState& state, const PrimitiveList& list, FeedbackBuffers& buffers);

}  // namespace swivel::raster
