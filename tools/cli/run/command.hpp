// The options of `swivel run`.
#pragma once

#include <fmt/core.h>

#include "tools/cli/options.hpp"
#include "tools/cli/run/run.hpp"

namespace swivel::command {

inline const CLI::Option* addDumpOptions(CLI::App& command, launcher::Launch& launch) {
  CLI::Option* dump =
      command.add_option("--dump", launch.settings["SWIVEL_DUMP"], "Dump what each command writes to this folder")
          ->type_name("DIR")
          ->check(folderName());
  const auto addRange = [&](const char* name, const char* variable, const char* description) {
    command.add_option(name, launch.settings[variable], description)
        ->type_name("RANGE")
        ->check(asSetting(variable))
        ->needs(dump);
  };
  addRange("--commands", "SWIVEL_DUMP_COMMANDS", "Dump only these commands, such as 7, 5-9 or 5-");
  addRange("--draws", "SWIVEL_DUMP_DRAWS", "Dump after each of these draws as well; 1- is all of them");
  return dump;
}

inline void refuseSwivelsOwnOptions(const CLI::App& command, const std::string& driver) {
  if (driver.empty() || driver == "swivel") return;
  for (const char* name : {"--orientation", "--turn", "--size", "--profile", "--poison"}) {
    if (command.count(name) != 0) throw CLI::ValidationError(name, "only Swivel has this setting; leave out --icd");
  }
}

inline void addRun(CLI::App& app, int& status) {
  constexpr int kLimitWhenSaving = 100;
  const auto launch = std::make_shared<launcher::Launch>();
  CLI::App& command = *app.add_subcommand("run", "Run an application on Swivel, on a panel that can be rotated");
  command.add_option("--orientation", launch->orientation, "How the panel is held: 0, 90, 180 or 270")
      ->type_name("DEGREES")
      ->check(asSetting("SWIVEL_ORIENTATION"));
  addOrientationChanges(command, *launch, "Rotate the panel at these frames");
  command.add_option("--frames", launch->framesFolder, "Save what is shown in this folder, as PNG")->type_name("DIR");
  const CLI::Option* dump = addDumpOptions(command, *launch);
  command.add_flag_callback(
      "--poison", [launch] { launch->settings["SWIVEL_POISON"] = "1"; },
      "Fill new memory and discarded attachments with magenta and green");
  const CLI::Option* limit =
      command
          .add_option(
              "--limit", launch->limit,
              fmt::format("End it after this many frames; 0 is never (with --frames or --dump: {})", kLimitWhenSaving))
          ->check(asSetting("SWIVEL_FRAME_LIMIT"));
  addLaunchOptions(command, *launch);
  command
      .add_option("--icd", launch->driver,
                  "Run under the dump layer, on a manifest's driver, swivel, lavapipe, swiftshader or system")
      ->type_name("MANIFEST");
  command.footer(
      "The exit status is the application's, 0 at the frame limit, or 2 if the dump fails.\n"
      "Example: swivel run --orientation 90 --frames shots --limit 10 -- vkcube");
  command.callback([launch, limit, dump, &command, &status] {
    refuseSwivelsOwnOptions(command, launch->driver);
    if (limit->count() == 0 && (*dump || !launch->framesFolder.empty())) launch->limit = kLimitWhenSaving;
    status = *dump ? run::runDumped(*launch, launch->settings["SWIVEL_DUMP"]) : run::run(*launch);
  });
}

}  // namespace swivel::command
