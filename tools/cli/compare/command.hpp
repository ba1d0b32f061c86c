// The options of `swivel compare`.
#pragma once

#include "tools/cli/compare/compare.hpp"
#include "tools/cli/diff/command.hpp"

namespace swivel::command {

inline void addCompare(CLI::App& app, int& status) {
  const auto options = std::make_shared<compare::Options>();
  options->launch.limit = 3;
  CLI::App& command =
      *app.add_subcommand("compare", "Run an application on Swivel and another driver, and find the first wrong draw");
  CLI::Option* driver =
      command.add_option("--icd", options->driver, "The driver to test: a manifest, lavapipe, swiftshader or system")
          ->type_name("MANIFEST");
  CLI::Option* board = command.add_option("--board", options->board, "Instead, a dump from another machine")
                           ->type_name("DIR")
                           ->check(folderName())
                           ->excludes(driver);
  command.add_option("-o,--output", options->folder, "The folder for the dumps and the report")
      ->type_name("DIR")
      ->check(folderName())
      ->capture_default_str();
  command.add_option("--limit", options->launch.limit, "Compare this many frames; 0 is all")
      ->check(asSetting("SWIVEL_FRAME_LIMIT"))
      ->capture_default_str()
      ->excludes(board);
  command.add_option("--commands", options->commands, "Compare only these commands, such as 7, 5-9 or 5-")
      ->type_name("RANGE")
      ->check(asSetting("SWIVEL_DUMP_COMMANDS"))
      ->excludes(board);
  command.add_option("--orientation", options->launch.orientation, "How the other driver's panel is held")
      ->type_name("DEGREES")
      ->check(asSetting("SWIVEL_ORIENTATION"));
  addTolerances(command, options->diff);
  addReportFiles(command, options->diff);
  addLaunchOptions(command, options->launch);
  command.get_option("--fixed-clock")->description("Always on: each frame lasts 1/60 s on the application's clocks");
  command.footer(
      "The exit status is 0 if the driver does only what Vulkan allows, 1 if not, and 2 if that cannot be told.\n"
      "Example: swivel compare --icd lavapipe -- vkcube");
  command.callback([options, &status] {
    if (options->driver.empty() && options->board.empty()) throw CLI::RequiredError("--icd or --board");
    status = compare::run(*options) ? 0 : kCheckFailed;
  });
}

}  // namespace swivel::command
