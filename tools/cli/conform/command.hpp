// The options of `swivel conform`.
#pragma once

#include "tools/cli/conform/conform.hpp"
#include "tools/cli/options.hpp"

namespace swivel::command {

inline void addConform(CLI::App& app, int& status) {
  const auto options = std::make_shared<conform::Options>();
  CLI::App& command = *app.add_subcommand("conform", "Test any Vulkan driver's two rotation extensions");
  command
      .add_option("--icd,--driver", options->driver,
                  "The driver: a manifest, swivel, lavapipe, swiftshader, or system for the loader's choice")
      ->type_name("MANIFEST")
      ->capture_default_str();
  command.add_option("--device", options->device, "The physical device, by number or part of its name (default: 0)")
      ->type_name("DEVICE");
  command
      .add_option("--filter", options->filters,
                  "Only the cases that match, such as 'blit.*' or '*.rotate90'; may be repeated")
      ->type_name("GLOB");
  const CLI::Option* list = command.add_flag("--list")->description("Print the names of the cases, and run nothing");
  command.add_flag("--promises", options->promises, "Add the cases for what Swivel promises beyond the specification");
  command.add_option("-o,--output", options->output, "The folder for report.html, report.json and junit.xml")
      ->type_name("DIR")
      ->check(folderName())
      ->capture_default_str();
  command.add_option("--timeout", options->timeout, "Fail a case that takes more than this many seconds")
      ->type_name("SECONDS")
      ->check(numberFrom(0.001, 1e6))
      ->capture_default_str();
  command.footer(
      "The exit status is 0 if the cases pass or are not supported, 1 if one fails, and 2 if they could not run.\n"
      "Example: swivel conform --icd my_icd.json --filter 'pass.built_in.*'");
  command.callback([options, list, &status] {
    if (list->count() != 0) return conform::list(*options);
    status = conform::run(*options) ? 0 : kCheckFailed;
  });
}

}  // namespace swivel::command
