// The options of `swivel demo`.
#pragma once

#include "tools/cli/demo/demo.hpp"
#include "tools/cli/options.hpp"

namespace swivel::command {

inline void addDemo(CLI::App& app, int& status) {
  const auto options = std::make_shared<demo::Options>();
  CLI::App& command = *app.add_subcommand("demo", "Render a scene at all four rotations and check that they agree");
  command.add_option("-o,--output", options->output, "The contact sheet to write, as PNG")
      ->type_name("PNG")
      ->capture_default_str()
      ->take_last();
  command.add_option("--icd,--driver", options->driver, "Another driver to use")->type_name("MANIFEST");
  command.footer(
      "The exit status is 0 if the rotations agree, 1 if they do not, and 2 if it could not run.\n"
      "Example: swivel demo -o lighthouse.png");
  command.callback([options, &status] { status = demo::run(*options) ? 0 : kCheckFailed; });
}

}  // namespace swivel::command
