// The `swivel sweep` command.
#pragma once

#include "tools/cli/sweep/judgement.hpp"
#include "tools/lib/launcher/recording.hpp"

namespace swivel::sweep {

struct Options {
  // What all runs share. Its orientation changes make a fifth run.
  launcher::Launch launch{.limit = 5, .timeout = 60};
  std::string output = "swivel-sweep";
  Rules rules;
};

// Whether the application looks the same at every orientation. Throws if that cannot be told.
bool sweep(const Options& options);

struct Outcome {
  // By the names of their folders.
  std::vector<std::pair<std::string, Judgement>> runs;
  std::string sheet;
};

// For a command that has made the upright run itself, and reports in its own way. Throws as sweep() does.
Outcome sweepFrom(Recording upright, const Options& options);

// Clears the variables that a sweep decides, whatever the caller's environment says.
void ignoreInheritedSettings();

}  // namespace swivel::sweep
