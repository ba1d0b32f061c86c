// What the driver, which writes traces, and `swivel trace`, which reads them, must agree on.
#pragma once

#include <string_view>

#include "base/settings.hpp"

namespace swivel {

inline constexpr const char* kTraceFormat = "swivel-trace";
inline constexpr int kTraceVersion = 1;
// Follows the last of SWIVEL_TRACE_PASSES.
inline constexpr std::string_view kTraceFinishedLine = "{\"finished\":true}\n";

// Says what is traced.
template <typename Json>
Json traceHeader(const Settings& chosen) {
  Json header = {{"format", kTraceFormat}, {"version", kTraceVersion}};
  if (chosen.tracePixel) {
    header["pixel"] = {chosen.tracePixel->x, chosen.tracePixel->y};
    header["space"] = chosen.traceNative ? "native" : "upright";
    header["raster_rules"] = chosen.rasterRules == RasterRules::Native ? "native" : "upright";
  }
  if (chosen.traceVertex) header["vertex"] = chosen.traceVertex->index;
  if (chosen.traceVertex && chosen.traceVertex->instance) header["instance"] = *chosen.traceVertex->instance;
  if (chosen.traceInvocation) header["global_id"] = *chosen.traceInvocation;
  if (chosen.traceInvocation && !chosen.tracesDispatches())
    header["stage"] = chosen.traceStage == TracedStage::Task ? "task" : "mesh";
  if (chosen.traceInvocation && chosen.traceTaskGroup) header["task_group"] = *chosen.traceTaskGroup;
  return header;
}

}  // namespace swivel
