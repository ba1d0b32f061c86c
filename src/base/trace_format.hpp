// What the driver, which writes traces, and `swivel trace`, which reads them, must agree on.
#pragma once

#include <string_view>

namespace swivel {

inline constexpr const char* kTraceFormat = "swivel-trace";
inline constexpr int kTraceVersion = 1;
// Follows the last of SWIVEL_TRACE_PASSES.
inline constexpr std::string_view kTraceFinishedLine = "{\"finished\":true}\n";

}  // namespace swivel
