// The options of `swivel sweep`.
#pragma once

#include "tools/cli/options.hpp"
#include "tools/cli/sweep/sweep.hpp"

namespace swivel::command {

inline void addStrictness(CLI::App& command, sweep::Strictness& strictness) {
  command.add_option("--tolerance", strictness.tolerance, "How far a colour channel may be off, out of 255 or in %")
      ->transform(orPercentageOf(255, /*isInteger=*/true))
      ->check(CLI::Range(0, 255).description(""))
      ->capture_default_str();
  command.add_option("--allow", strictness.allowedPercent, "The percentage of a frame's pixels that may be wrong")
      ->transform(orPercentageOf(100))
      ->check(numberFrom(0, 100))
      ->capture_default_str();
  command.add_option("--allow-patch", strictness.allowedPatch, "How many of those pixels may form one solid patch")
      ->check(numberFrom(1, 1e9))
      ->capture_default_str();
  command.add_flag("--exact", strictness.exact, "Tolerate nothing, not even an edge that moved by a pixel");
}

inline void addRotationRules(CLI::App& command, launcher::Launch& launch, sweep::Rules& rules) {
  addOrientationChanges(command, launch, "Add a run that rotates the panel at these frames");
  command.add_flag("--require-pre-rotation", rules.requirePreRotation, "Fail if rotation is left to the compositor");
  addStrictness(command, rules.strictness);
}

inline void addSweep(CLI::App& app, int& status) {
  const auto options = std::make_shared<sweep::Options>();
  CLI::App& command = *app.add_subcommand("sweep", "Check that an application looks the same at all four orientations");
  command.add_option("-o,--output", options->output, "The folder for frames, logs, report.html and contact-sheet.png")
      ->type_name("DIR")
      ->check(folderName())
      ->capture_default_str();
  command.add_option("--limit", options->launch.limit, "How many frames to compare")
      ->check(CLI::Range(1, 100000).description(""))
      ->capture_default_str();
  command
      .add_option("--timeout", options->launch.timeout, "Stop a run after this many seconds without a new saved frame")
      ->check(numberFrom(0.001, 1e9))
      ->capture_default_str();
  addRotationRules(command, options->launch, options->rules);
  addLaunchOptions(command, options->launch);
  command.footer(
      "The exit status is 0 if it looks the same, 1 if it does not, and 2 if that cannot be told.\n"
      "Example: xvfb-run -a swivel sweep -- vkcube");
  command.callback([options, &status] { status = sweep::sweep(*options) ? 0 : kCheckFailed; });
}

}  // namespace swivel::command
