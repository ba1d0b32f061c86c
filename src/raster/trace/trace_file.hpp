#pragma once

#include "raster/trace/history.hpp"

namespace swivel::raster {

// Appends a line of JSON to SWIVEL_TRACE, in the format of docs/trace.md. A failure is logged, once.
void addToTraceFile(const PassHistory& history);
void addToTraceFile(const InvocationHistory& history);
// Says that no more commands will follow.
void finishTraceFile();

}  // namespace swivel::raster
