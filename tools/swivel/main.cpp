// The `swivel` command. Each subcommand's options are in a header, so that CLI11 is compiled once.
#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "tools/swivel/conform_command.hpp"
#include "tools/swivel/demo_command.hpp"
#include "tools/swivel/diff_command.hpp"
#include "tools/swivel/info_command.hpp"
#include "tools/swivel/run_command.hpp"
#include "tools/swivel/sweep_command.hpp"
#include "tools/swivel/trace_command.hpp"

int main(int argc, char** argv) {
  using namespace swivel::command;
  CLI::App app("Tools for Swivel, a Vulkan driver that runs on the CPU and rotates.", "swivel");
  app.set_version_flag("--version", "swivel " SWIVEL_VERSION);
  app.require_subcommand(1);
  app.failure_message(CLI::FailureMessage::help);
  int status = 0;
  addConform(app, status);
  addDemo(app, status);
  addDiff(app, status);
  addInfo(app, status);
  addRun(app, status);
  addSweep(app, status);
  addTrace(app, status);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kError;
  } catch (const std::exception& error) {
    fmt::print(stderr, "swivel: {}\n", error.what());
    return kError;
  }
  return status;
}
