#pragma once

#include "tools/cli/sweep/judgement.hpp"

namespace swivel::check {

struct Options {
  // What all runs share. Its orientation changes are for the sweep.
  launcher::Launch launch{.limit = 60, .timeout = 60, .awaitsChildren = true};
  // The default timeout cannot tell an endless program from a long one.
  bool timeoutIsChosen = false;
  std::string output = "swivel-check";
  std::string suppressions;
  // Further places for the reports.
  std::string junit;
  std::string json;
  bool validates = true;
  bool sweeps = true;
  sweep::Rules rules;
  // Each of the others is compared with the first.
  std::vector<int> subgroupSizes = {64, 4};
};

}  // namespace swivel::check
