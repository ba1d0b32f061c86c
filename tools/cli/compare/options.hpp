// What `swivel compare` is asked to do.
#pragma once

#include "tools/cli/diff/options.hpp"
#include "tools/lib/launcher/recording.hpp"

namespace swivel::compare {

struct Options {
  // As it runs on Swivel.
  launcher::Launch launch;
  // One of these is given: the driver to run it on, or a dump that was made elsewhere.
  std::string driver;
  std::string board;
  // As SWIVEL_DUMP_COMMANDS takes them.
  std::string commands;
  std::string folder = "swivel-compare";
  // Tolerances, and the files for reports.
  diff::Options diff;
};

}  // namespace swivel::compare
