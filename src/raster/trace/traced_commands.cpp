#include "raster/trace/traced_commands.hpp"

#include <atomic>

#include "base/current.hpp"
#include "base/settings.hpp"
#include "raster/trace/trace_file.hpp"
#include "shader/compute/traced_routine.hpp"

namespace swivel::raster {
namespace {

// Another queue may still be in an earlier command when the last one to be traced ends.
std::atomic<int> openCommands = 0;
std::atomic<bool> reachedLast = false;

}  // namespace

bool enterCommand(const Position& position) {
  ++openCommands;
  const Settings& chosen = settings();
  const int64_t counted = position.frame - chosen.frameSkip;
  return chosen.tracePasses.contains(position.command) && counted > 0 &&
         (chosen.frameLimit == 0 || counted <= chosen.frameLimit);
}

void leaveCommand(const Position& position, int64_t lastDraw) {
  const Settings& chosen = settings();
  const bool needsOnlyDraws = !chosen.tracePixel && !chosen.tracesDispatches();
  if (position.command >= chosen.tracePasses.last || (needsOnlyDraws && lastDraw >= chosen.traceDraws.last))
    reachedLast = true;
  if (--openCommands == 0 && reachedLast) finishTraceFile();
}

void traceDispatch(const Position& position, FunctionRef<void()> run) {
  if (!settings().tracesDispatches() || settings().traceFile.empty()) return run();
  if (enterCommand(position)) {
    shader::compute::InvocationTrace trace{*settings().traceInvocation};
    const Current current(trace);
    run();
    const InvocationHistory history{.stage = trace.stage, .position = position, .reports = trace.recording.take()};
    if (!history.reports.empty()) addToTraceFile(history);
  } else {
    run();
  }
  leaveCommand(position);
}

}  // namespace swivel::raster
