// The options of `swivel info`.
#pragma once

#include "tools/cli/info/info.hpp"
#include "tools/cli/options.hpp"

namespace swivel::command {

inline void addInfo(CLI::App& app, int& status) {
  CLI::App& command = *app.add_subcommand(
      "info", "Show the version, CPU level, threads, settings and cache, and whether the loader sees the driver");
  command.footer(
      "Run it in the environment that your application gets. If the loader does not see Swivel, it says why.\n"
      "The exit status is 0 if the loader sees Swivel, and 1 if it does not.\n"
      "Example: swivel info");
  command.callback([&status] { status = info::run() ? 0 : kCheckFailed; });
}

}  // namespace swivel::command
