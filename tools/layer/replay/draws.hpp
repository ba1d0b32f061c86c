// How many draws a command makes, which of them are empty, and how to run only some.
#pragma once

#include "tools/layer/replay/arguments.hpp"

namespace swivel::layer {

struct Draws {
  // In the dump.
  const char* name;
  std::vector<bool> areEmpty;
  // False if their count was not copied, and so each draw that there may be counts.
  bool isExact = true;
};

bool isDraw(Id id);
// It ignores any other kind of command.
void wantDrawArguments(const Command& command, Arguments& arguments);
Draws drawsOf(const Command& command, const Arguments& arguments);
// The draws from `first` up to `end`. Those before them become empty, so that each keeps its DrawIndex. Unless `first`
// is 0, call it outside any pass.
Step someDrawsOf(const Command& command, uint32_t first, uint32_t end, Stream& stream);

}  // namespace swivel::layer
