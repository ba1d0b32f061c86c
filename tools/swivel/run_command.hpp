// The options of `swivel run`.
#pragma once

#include <fmt/core.h>

#include "tools/swivel/options.hpp"

namespace swivel::command {

inline void addRun(CLI::App& app, int& status) {
  constexpr int kLimitWhenSaving = 100;
  const auto launch = std::make_shared<sweep::Launch>();
  CLI::App& command = *app.add_subcommand("run", "Run an application on Swivel, on a panel that can be turned");
  command.add_option("--orientation", launch->orientation, "How the panel is held: 0, 90, 180 or 270")
      ->type_name("DEGREES")
      ->check(asSetting("SWIVEL_ORIENTATION"));
  addOrientationChanges(command, *launch, "Turn the panel at these frames");
  command.add_option("--frames", launch->framesFolder, "Save what is shown in this folder, as PNG")->type_name("DIR");
  const CLI::Option* limit =
      command
          .add_option("--limit", launch->limit,
                      fmt::format("End it after this many frames; 0 is never (with --frames: {})", kLimitWhenSaving))
          ->check(asSetting("SWIVEL_FRAME_LIMIT"));
  addLaunchOptions(command, *launch);
  command.footer(
      "The exit status is the application's, or 0 at the frame limit.\n"
      "Example: swivel run --orientation 90 --frames shots --limit 10 -- vkcube");
  command.callback([launch, limit, &status] {
    if (limit->count() == 0 && !launch->framesFolder.empty()) launch->limit = kLimitWhenSaving;
    status = sweep::run(*launch);
  });
}

}  // namespace swivel::command
