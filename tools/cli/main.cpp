// The `swivel` command. Each subcommand's options are in a header, so that CLI11 is compiled once.
#include <fmt/core.h>

#include <algorithm>

#include "tools/cli/check/command.hpp"
#include "tools/cli/compare/command.hpp"
#include "tools/cli/conform/command.hpp"
#include "tools/cli/demo/command.hpp"
#include "tools/cli/diff/command.hpp"
#include "tools/cli/info/command.hpp"
#include "tools/cli/run/command.hpp"
#include "tools/cli/sweep/command.hpp"
#include "tools/cli/trace/command.hpp"

namespace {

using Words = std::vector<std::string>;

CLI::App& subcommandNamed(CLI::App& app, const std::string& name) {
  const auto found = app.get_subcommands([&](const CLI::App* command) { return command->check_name(name); });
  if (found.empty()) throw CLI::ValidationError(fmt::format("there is no subcommand '{}'", name));
  return *found.front();
}

// Moves the words after "--" to the option as they are. CLI11 would take one in brackets for a list, and split it.
void takeApplication(CLI::Option& application, Words& words) {
  const auto dashes = std::ranges::find(words, "--");
  if (dashes == words.end()) {
    const auto isList = [](const std::string& word) { return word.starts_with('[') && word.ends_with(']'); };
    if (std::ranges::any_of(words, isList)) throw CLI::ValidationError("put -- before the application");
    return;
  }
  application.allow_extra_args(false)->add_result(Words(dashes + 1, words.end()));
  words.erase(dashes, words.end());
}

// Runs the subcommand, through its callback.
void parse(CLI::App& app, Words words) {
  if (!words.empty() && words.front() == "help") {
    words = words.size() == 1 ? Words{"--help"} : Words{words[1], "--help"};
  }
  if (!words.empty() && !words.front().starts_with('-')) {
    CLI::Option* application = subcommandNamed(app, words.front()).get_option_no_throw("APP");
    if (application) takeApplication(*application, words);
  }
  // CLI11 takes them from the back.
  app.parse(Words(words.rbegin(), words.rend()));
}

}  // namespace

int main(int argc, char** argv) {
  using namespace swivel::command;
  CLI::App app("Tools for Swivel, a Vulkan driver that runs on the CPU and rotates.", "swivel");
  app.set_version_flag("--version", "swivel " SWIVEL_VERSION);
  app.require_subcommand(1);
  app.failure_message([](const CLI::App* root, const CLI::Error& error) {
    return fmt::format("swivel: {}\n\n{}", error.what(), root->help());
  });
  int status = 0;
  addCheck(app, status);
  addCompare(app, status);
  addConform(app, status);
  addDemo(app, status);
  addDiff(app, status);
  addInfo(app, status);
  addRun(app, status);
  addSweep(app, status);
  addTrace(app, status);
  try {
    parse(app, {argv + 1, argv + argc});
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kError;
  } catch (const std::exception& error) {
    std::fflush(stdout);
    fmt::print(stderr, "swivel: {}\n", error.what());
    return kError;
  }
  return status;
}
