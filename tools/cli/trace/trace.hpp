// The `swivel trace` command.
#pragma once

#include "tools/lib/launcher/recording.hpp"

namespace swivel::trace {

struct Options {
  launcher::Launch launch;
  // As the driver's settings take them.
  std::string pixel;
  std::string commands;
  bool native = false;
  // A trace to show instead of running an application.
  std::string savedTrace;
  bool json = false;
  // Empty for standard output.
  std::string output;
};

// Gives 0, or 1 if the application failed or the trace is cut short, or 2 if no pass holds the pixel.
int run(const Options& options);

}  // namespace swivel::trace
