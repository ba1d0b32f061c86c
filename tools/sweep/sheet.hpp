#pragma once

#include "tools/sweep/judgement.hpp"

namespace swivel::sweep {

struct JudgedRun {
  // "90", say.
  std::string name;
  Recording recording;
  Judgement judgement;
};

// One frame of every run, the first wrong one if there is any, and beneath it its differences from the first run's.
client::Picture drawSheet(const std::vector<JudgedRun>& runs, const Strictness& strictness);

}  // namespace swivel::sweep
