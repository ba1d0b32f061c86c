#pragma once

#include "tools/cli/sweep/judgement.hpp"

namespace swivel::sweep {

// A run's place on the contact sheet.
struct SheetEntry {
  std::string caption;
  FramePair frame;
  // What is wrong with the run, in two or three words. Empty if it passes.
  std::string failure;
};

// For each upright frame that the entries name: a row with it and theirs, and beneath that their differences from it.
client::Picture drawSheet(const std::vector<SheetEntry>& entries, const Strictness& strictness);

}  // namespace swivel::sweep
