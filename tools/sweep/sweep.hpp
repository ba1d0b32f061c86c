// The `swivel sweep` command.
#pragma once

#include "tools/launcher/recording.hpp"
#include "tools/sweep/judgement.hpp"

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
