// The `swivel` command: each subcommand's options, and nothing else.
#include <fmt/core.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "base/settings.hpp"
#include "tools/demo/demo.hpp"
#include "tools/sweep/sweep.hpp"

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

// Checks a value as the driver will, so that a slip stops the command instead of being ignored.
CLI::Validator asSetting(const std::string& variable) {
  const auto check = [variable](const std::string& value) {
    std::vector<std::string> complaints;
    swivel::parseSettings([&](const char* name) { return name == variable ? value.c_str() : nullptr; }, complaints);
    return complaints.empty() ? "" : complaints[0].substr(complaints[0].rfind(": use ") + 2);
  };
  return {check, ""};
}

void addLaunchOptions(CLI::App& command, swivel::sweep::Launch& launch) {
  command.add_option("--skip", launch.skip, "Let this many frames pass first, unsaved and uncounted")
      ->check(asSetting("SWIVEL_FRAME_SKIP"));
  command.add_option("--size", launch.surfaceSize, "The upright size of headless surfaces (default: the swapchain's)")
      ->type_name("WxH")
      ->check(asSetting("SWIVEL_SURFACE_SIZE"));
  command.add_flag("--fixed-clock", launch.fixedClock, "Make each frame last 1/60 s on the application's clocks");
  command.add_option("APP", launch.command, "The application and its arguments, after --")->required();
}

void addOrientationChanges(CLI::App& command, swivel::sweep::Launch& launch, const std::string& purpose) {
  command.add_option("--turn", launch.orientationChanges, purpose + ", such as 3:90,5:180")
      ->type_name("FRAME:DEGREES,...")
      ->check(asSetting("SWIVEL_ORIENTATION_CHANGES"));
}

void addRun(CLI::App& app, int& status) {
  constexpr int kLimitWhenSaving = 100;
  const auto launch = std::make_shared<swivel::sweep::Launch>();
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
    status = swivel::sweep::run(*launch);
  });
}

void addStrictness(CLI::App& command, swivel::sweep::Strictness& strictness) {
  command.add_option("--tolerance", strictness.tolerance, "How far a colour channel may be off, out of 255")
      ->check(CLI::Range(0, 255).description(""))
      ->capture_default_str();
  command.add_option("--allow", strictness.allowedPercent, "The percentage of a frame's pixels that may be wrong")
      ->check(CLI::Range(0.0, 100.0).description(""))
      ->capture_default_str();
  command.add_flag("--exact", strictness.exact, "Forgive nothing, not even an edge that moved by a pixel");
}

void addSweep(CLI::App& app, int& status) {
  const auto options = std::make_shared<swivel::sweep::Options>();
  CLI::App& command = *app.add_subcommand("sweep", "Check that an application looks the same at all four orientations");
  command.add_option("-o,--output", options->output, "The folder for frames, logs and contact-sheet.png")
      ->type_name("DIR")
      ->capture_default_str();
  command.add_option("--limit", options->launch.limit, "How many frames to compare")
      ->check(CLI::Range(1, 100000).description(""))
      ->capture_default_str();
  command.add_option("--timeout", options->launch.timeout, "Stop a run after this many seconds without a new frame")
      ->check(CLI::PositiveNumber.description(""))
      ->capture_default_str();
  addOrientationChanges(command, options->launch, "Add a run that turns the panel at these frames");
  command.add_flag("--require-pre-rotation", options->requirePreRotation, "Fail if rotation is left to the compositor");
  addStrictness(command, options->strictness);
  addLaunchOptions(command, options->launch);
  command.footer(
      "The exit status is 0 if it looks the same, 1 if it does not, and 2 if that cannot be told.\n"
      "Example: xvfb-run -a swivel sweep -- vkcube");
  command.callback([options, &status] { status = swivel::sweep::sweep(*options) ? 0 : kCheckFailed; });
}

}  // namespace

int main(int argc, char** argv) {
  CLI::App app("Tools for Swivel, a Vulkan driver that runs on the CPU and rotates.", "swivel");
  app.set_version_flag("--version", "swivel " SWIVEL_VERSION);
  app.require_subcommand(1);
  app.failure_message(CLI::FailureMessage::help);
  int status = 0;
  addDemo(app, status);
  addRun(app, status);
  addSweep(app, status);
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
