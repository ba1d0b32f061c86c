// The options of `swivel check`.
#pragma once

#include "tools/cli/check/check.hpp"
#include "tools/cli/options.hpp"
#include "tools/cli/sweep/command.hpp"

namespace swivel::command {

inline void addCheckReports(CLI::App& command, check::Options& options) {
  command.add_option("-o,--output", options.output, "The folder for report.json, junit.xml, logs and frames")
      ->type_name("DIR")
      ->check(folderName())
      ->capture_default_str();
  command.add_option("--junit", options.junit, "Write the JUnit report here too")->type_name("FILE");
  command.add_option("--json", options.json, "Write the JSON report here too")->type_name("FILE");
  command.add_option("--suppressions", options.suppressions, "Leave out the findings that this file lists")
      ->type_name("FILE");
}

inline void addCheck(CLI::App& app, int& status) {
  const auto options = std::make_shared<check::Options>();
  CLI::App& command = *app.add_subcommand("check", "Find the bugs in an application that would show on a phone");
  addCheckReports(command, *options);
  command.add_option("--limit", options->launch.limit, "End it after this many frames; 0 is never")
      ->check(asSetting("SWIVEL_FRAME_LIMIT"))
      ->capture_default_str();
  command
      .add_option("--timeout", options->launch.timeout, "End it after this many seconds without a frame; 0 is never")
      ->check(numberFrom(0, 1e9))
      ->each([options](const std::string&) { options->timeoutIsChosen = true; })
      ->capture_default_str();
  command.add_flag_callback(
      "--no-validation", [options] { options->validates = false; }, "Leave out the Khronos validation layer");
  command.add_flag_callback("--no-sweep", [options] { options->sweeps = false; }, "Do not try the other orientations");
  command.add_option("--subgroup-sizes", options->subgroupSizes, "Compare these, if a compute shader uses subgroups")
      ->type_name("N,...")
      ->delimiter(',')
      ->check(CLI::IsMember({4, 8, 16, 32, 64}).description(""))
      ->default_str("64,4");
  addRotationRules(command, options->launch, options->rules);
  addLaunchOptions(command, options->launch);
  command.footer(
      "The exit status is 0 if it is clean, 1 if there are findings, and 2 if it could not be judged.\n"
      "Example: xvfb-run -a swivel check --profile android-2022 -- vkcube");
  command.callback([options, &status] { status = check::checkApplication(*options); });
}

}  // namespace swivel::command
