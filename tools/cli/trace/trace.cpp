#include "tools/cli/trace/trace.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <memory>
#include <nlohmann/json.hpp>

#include "base/os/program.hpp"
#include "base/trace_format.hpp"
#include "tools/cli/trace/text.hpp"
#include "tools/lib/launcher/temporary_file.hpp"

namespace swivel::trace {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const std::string& what) { throw std::system_error(errno, std::generic_category(), what); }

// The trace of an application that ran nothing.
Json emptyDocument(const launcher::Launch& launch) {
  std::vector<std::string> complaints;
  const auto given = [&](const char* name) {
    return launch.settings.contains(name) ? launch.settings.at(name).c_str() : nullptr;
  };
  Json document = traceHeader<Json>(parseSettings(given, complaints));
  document["passes"] = Json::array();
  return document;
}

Json traceApplication(const Options& options) {
  const launcher::TemporaryFile file("swivel-trace");
  launcher::Launch launch = options.launch;
  launch.settings = {{"SWIVEL_TRACE", file.path()},
                     {"SWIVEL_TRACE_PIXEL", options.pixel},
                     {"SWIVEL_TRACE_SPACE", options.native ? "native" : "upright"},
                     {"SWIVEL_TRACE_VERTEX", options.vertex},
                     {"SWIVEL_TRACE_INVOCATION", options.invocation},
                     {"SWIVEL_TRACE_STAGE", options.stage},
                     {"SWIVEL_TRACE_TASK_GROUP", options.taskGroup},
                     {"SWIVEL_TRACE_PASSES", options.commands},
                     {"SWIVEL_TRACE_DRAWS", options.draws},
                     {"SWIVEL_TRACE_REPEATS", options.repeats}};
  launch.shouldStop = [&] { return isFinished(file.path()); };
  // Keeps what the application prints out of the trace.
  std::optional<os::OutputToErrors> redirection;
  if (options.output.empty()) redirection.emplace();
  const launcher::Recording recording = launcher::record(launch);
  const launcher::Ending& ending = recording.ending;
  if (!recording.usedSwivel) fmt::print(stderr, "swivel: {}\n", launcher::describeUnused(launch));

  Json document = fs::is_empty(file.path()) ? emptyDocument(launch) : readDocument(file.path());
  if (ending.kind != launcher::Ending::Kind::Stopped && ending.status() != 0)
    document["failure"] = launch.command[0] + " " + ending.describe();
  return document;
}

std::string whyNoInvocationIsTraced(const Json& document, const Options& options) {
  std::string where;
  if (!options.draws.empty()) where += " numbered " + options.draws;
  if (!options.commands.empty()) where += " in command " + options.commands;
  const int first = options.launch.skip + 1;
  const int limit = options.launch.limit;
  if (limit == 1) where += fmt::format(" in frame {}", first);
  if (limit > 1) where += fmt::format(" in frames {} to {}", first, int64_t{first} + limit - 1);
  const bool isInDraw = document.contains("vertex") || document.contains("stage");
  return fmt::format("no {}{} ran {}", isInDraw ? "draw" : "dispatch", where, describeInvocation(document));
}

std::string whyNothingIsTraced(const Json& document, const Options& options) {
  if (!document.contains("pixel")) return whyNoInvocationIsTraced(document, options);
  const Json& passes = document.at("passes");
  if (passes.empty()) {
    if (!options.commands.empty()) return "no render pass has a command number in " + options.commands;
    if (options.launch.skip != 0)
      return fmt::format("no render pass ran on Swivel after frame {}", options.launch.skip);
    return "no render pass ran on Swivel";
  }
  const auto size = [](const Json& pass) {
    return pass.at("area").value("width", 0L) * pass.at("area").value("height", 0L);
  };
  const Json& largest =
      *std::max_element(passes.begin(), passes.end(), [&](const Json& a, const Json& b) { return size(a) < size(b); });
  return fmt::format("{} is outside every render pass; the largest is {}", describePixel(document),
                     describeArea(largest));
}

int judge(const Json& document, const Options& options) {
  const auto say = [](const std::string& message) { fmt::print(stderr, "swivel: {}\n", message); };
  const Json& passes = document.at("passes");
  const bool traced =
      document.contains("invocations") ||
      std::any_of(passes.begin(), passes.end(), [](const Json& pass) { return pass.contains("steps"); });
  const bool failed = document.contains("failure");
  const bool truncated = document.contains("truncated");
  if (failed)
    say(printable(document["failure"]) + (traced ? "; the trace has the commands that ended before that" : ""));
  if (truncated) say("part of the trace was not written in full, and is left out");
  if (!traced) say("nothing was traced: " + whyNothingIsTraced(document, options));
  return !traced ? 2 : failed || truncated ? 1 : 0;
}

// It is opened first, so that a bad name does not waste a run, and emptied last, since it may be the saved trace.
class Output {
 public:
  explicit Output(const std::string& path)
      : name_(path.empty() ? "standard output" : path), file_(path.empty() ? stdout : std::fopen(path.c_str(), "ae")) {
    if (!file_) fail("cannot write " + name_);
  }
  Output(const Output&) = delete;
  ~Output() {
    if (file_ != stdout) std::fclose(file_);
  }

  void write(const std::string& text) const {
    if (file_ != stdout && fs::is_regular_file(name_)) fs::resize_file(name_, 0);
    if (std::fputs(text.c_str(), file_) < 0 || std::fflush(file_) != 0) fail("cannot write " + name_);
  }

 private:
  std::string name_;
  std::FILE* file_;
};

}  // namespace

int run(const Options& options) {
  const Output output(options.output);
  const Json document = options.savedTrace.empty() ? traceApplication(options) : readDocument(options.savedTrace);
  try {
    output.write(options.json ? document.dump(1, ' ', false, Json::error_handler_t::replace) + '\n'
                              : textOf(document, options.style));
    return judge(document, options);
  } catch (const Json::exception& error) {
    throw std::runtime_error(fmt::format("the trace is damaged: {}", error.what()));
  }
}

}  // namespace swivel::trace
