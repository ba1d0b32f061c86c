// The `swivel trace` command.
#pragma once

#include "tools/cli/trace/page.hpp"
#include "tools/lib/launcher/recording.hpp"

namespace swivel::trace {

struct Options {
  launcher::Launch launch;
  // As the driver's settings take them. One of the first three says what is traced.
  std::string pixel;
  std::string vertex;
  std::string invocation;
  std::string stage;
  std::string taskGroup;
  std::string commands;
  std::string draws;
  std::string repeats;
  bool native = false;
  // A trace to show instead of running an application.
  std::string savedTrace;
  bool json = false;
  Style style;
  // Empty for standard output.
  std::string output;
};

// Gives 0, or 1 if the application failed or the trace is cut short, or 2 if nothing is traced.
int run(const Options& options);

}  // namespace swivel::trace
