#pragma once

#include "raster/geometry/stage_chain.hpp"

namespace swivel::raster {

// Appends as many of the primitives to their stream's buffers as fit whole, and gives that number.
size_t captureFeedback(const DrawState& state, const PrimitiveList& list, FeedbackBuffers& buffers);

}  // namespace swivel::raster
