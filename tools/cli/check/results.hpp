// Whether two dumps of one application hold the same results, but for rounding.
#pragma once

#include <optional>

#include "dump/reader.hpp"

namespace swivel::check {

struct ResultDifference {
  // Such as "storage0 differs at byte 16: 0x00000040 and 0x00000004".
  std::string text;
  // The command that gave the result, and the first dispatch before it whose output differs.
  dump::Entry result;
  std::optional<dump::Entry> origin;
};

// Results are presented frames, copies into buffers and, if both dumps reach the application's end, the last command's
// outputs. Anything else may be a step on the way, which is free to differ.
std::optional<ResultDifference> compareResults(const dump::Reader& first, const dump::Reader& second, bool reachEnd);

}  // namespace swivel::check
