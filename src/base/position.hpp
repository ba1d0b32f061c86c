#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace swivel {

// Where the application has got to. Dumps and traces share these numbers, which count from 1 through the process.
struct Position {
  // One more than the images presented so far.
  int64_t frame = 0;
  // Subpasses, dynamic rendering instances, transfers, dispatches and presents share one count.
  int64_t command = 0;
  // 0 outside a draw.
  int64_t draw = 0;
  // The debug labels in force, from the outermost.
  std::vector<std::string> labels;
};

}  // namespace swivel
