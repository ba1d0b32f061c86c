// The options of `swivel trace`.
#pragma once

#include "tools/cli/options.hpp"
#include "tools/cli/trace/trace.hpp"

namespace swivel::command {

inline void addTrace(CLI::App& app, int& status) {
  const auto options = std::make_shared<trace::Options>();
  CLI::App& command = *app.add_subcommand("trace", "Run an application on Swivel, and explain one pixel");
  command.add_option("--pixel", options->pixel, "The pixel, counted from the top left of the upright picture")
      ->type_name("X,Y")
      ->check(asSetting("SWIVEL_TRACE_PIXEL"));
  command.add_flag("--native", options->native, "Count it in the image's memory instead");
  command.add_option("--command,--pass", options->commands, "Only these render passes, by their numbers in a dump")
      ->type_name("N[-M]")
      ->check(asSetting("SWIVEL_TRACE_PASSES"));
  command.add_option("--orientation", options->launch.orientation, "How the panel is held: 0, 90, 180 or 270")
      ->type_name("DEGREES")
      ->check(asSetting("SWIVEL_ORIENTATION"));
  addOrientationChanges(command, options->launch, "Rotate the panel at these frames");
  const CLI::Option* limit =
      command
          .add_option("--limit", options->launch.limit, "Frames to trace; 0 is all (default: 1, or all with --command)")
          ->check(asSetting("SWIVEL_FRAME_LIMIT"));
  addLaunchOptions(command, options->launch);
  command.get_option("APP")->required(false);
  const std::vector<CLI::Option*> ofRuns = command.get_options();

  command.add_option("--from", options->savedTrace, "Show a saved trace instead")->type_name("FILE");
  command.add_flag("--json", options->json, "Write JSON rather than text");
  command.add_option("-o,--output", options->output, "Write to this file")->type_name("FILE");
  command.footer(
      "The exit status is 0, or 1 if the application failed, or 2 if nothing could be traced.\n"
      "Example: swivel trace --pixel 250,250 -- vkcube");
  command.callback([options, limit, ofRuns, &status] {
    for (const CLI::Option* option : ofRuns) {
      if (!options->savedTrace.empty() && option->count() != 0) throw CLI::ExcludesError("--from", option->get_name());
    }
    if (options->savedTrace.empty() && options->pixel.empty()) throw CLI::RequiredError("--pixel X,Y");
    if (options->savedTrace.empty() && options->launch.command.empty()) throw CLI::RequiredError("APP");
    if (limit->count() == 0 && options->commands.empty()) options->launch.limit = 1;
    status = trace::run(*options);
  });
}

}  // namespace swivel::command
