// Which passes and dispatches are traced, and when the trace is complete.
#pragma once

#include "base/function_ref.hpp"
#include "base/position.hpp"

namespace swivel::raster {

// Says whether the command is traced. Either way, leaveCommand() must follow.
bool enterCommand(const Position& position);
// `lastDraw` is the number of a pass's last draw, where that is known.
void leaveCommand(const Position& position, int64_t lastDraw = 0);

// Runs a dispatch, and adds the invocation that SWIVEL_TRACE_INVOCATION names to the trace file.
void traceDispatch(const Position& position, FunctionRef<void()> run);

}  // namespace swivel::raster
