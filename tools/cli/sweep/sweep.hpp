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

}  // namespace swivel::sweep
