// The `swivel` command: each subcommand's options, and nothing else.
#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "tools/demo/demo.hpp"

namespace {

// 0 is success, 1 a check that failed, and 2 a command that could not be carried out.
constexpr int kCheckFailed = 1;
constexpr int kError = 2;

void addDemo(CLI::App& app, int& status) {
  const auto options = std::make_shared<swivel::demo::Options>();
  CLI::App& command = *app.add_subcommand("demo", "Render a scene at all four rotations and check that they agree");
  command.add_option("-o,--output", options->output, "The contact sheet to write, as PNG")
      ->capture_default_str()
      ->take_last();
  command.add_option("--driver", options->driver, "The manifest of another driver to use");
  command.callback([options, &status] { status = swivel::demo::run(*options) ? 0 : kCheckFailed; });
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app("Tools for Swivel, a Vulkan driver that runs on the CPU and rotates.", "swivel");
  app.set_version_flag("--version", "swivel " SWIVEL_VERSION);
  app.require_subcommand(1);
  app.failure_message(CLI::FailureMessage::help);
  int status = 0;
  addDemo(app, status);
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
