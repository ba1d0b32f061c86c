// The input is lines of NAME=VALUE.
#include "base/settings.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "tests/robustness/fuzz/targets/targets.hpp"

namespace swivel::fuzz {
namespace {

std::vector<std::string> seeds() {
  return {"SWIVEL_THREADS=4\nSWIVEL_ISA= AVX2\nSWIVEL_TIER=interpret\nSWIVEL_LOG=debug\nSWIVEL_TIMEOUT=0.5",
          "SWIVEL_ORIENTATION=90\nSWIVEL_ORIENTATION_CHANGES=30:90,60:180\nSWIVEL_RASTER_RULES=native",
          "SWIVEL_SURFACE_SIZE=1280x720\nSWIVEL_FRAMES=out\nSWIVEL_FRAME_SKIP=2\nSWIVEL_FRAME_LIMIT=10",
          "SWIVEL_DUMP=out\nSWIVEL_DUMP_COMMANDS=5-9\nSWIVEL_DUMP_DRAWS=5-\nSWIVEL_POISON=1",
          "SWIVEL_TRACE=t.json\nSWIVEL_TRACE_PIXEL=320,240\nSWIVEL_TRACE_SPACE=native\nSWIVEL_TRACE_PASSES=3",
          "SWIVEL_CACHE=off",
          "XDG_CACHE_HOME=/cache\nHOME=/home"};
}

std::map<std::string, std::string> variablesIn(std::string_view text) {
  std::map<std::string, std::string> variables;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    const size_t equals = line.find('=');
    if (equals != line.npos) variables.emplace(line.substr(0, equals), line.substr(equals + 1));
  }
  return variables;
}

bool isSound(NumberRange range) { return range.first >= 1 && range.first <= range.last; }

void checkRanges(const Settings& settings) {
  expect(settings.threads >= 0 && settings.frameSkip >= 0 && settings.frameLimit >= 0, "no count is negative");
  expect(settings.timeout >= 0, "the timeout is a number of seconds");
  expect(!settings.surfaceSize || (settings.surfaceSize->width > 0 && settings.surfaceSize->height > 0),
         "the surface has an area");
  expect(!settings.tracePixel || (settings.tracePixel->x >= 0 && settings.tracePixel->y >= 0), "the pixel exists");
  expect(isSound(settings.dumpCommands) && isSound(settings.dumpDraws.value_or(NumberRange())) &&
             isSound(settings.tracePasses),
         "no range is empty");
  int frame = 0;
  for (const OrientationChange& change : settings.orientationChanges) {
    expect(change.frame > std::exchange(frame, change.frame), "the frames of orientation changes rise");
  }
}

bool run(std::string_view input) {
  const std::map<std::string, std::string> variables = variablesIn(input);
  const auto environment = [&](const char* name) {
    const auto found = variables.find(name);
    return found == variables.end() ? nullptr : found->second.c_str();
  };
  std::vector<std::string> complaints;
  checkRanges(parseSettings(environment, complaints));
  return complaints.empty();
}

}  // namespace

Target settingsTarget() { return {"settings", seeds, run}; }

}  // namespace swivel::fuzz
