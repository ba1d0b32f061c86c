#include "tools/cli/diff/findings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/function_ref.hpp"
#include "tools/cli/diff/formats.hpp"
#include "tools/lib/reports/reports.hpp"

namespace swivel::diff {
namespace {

using reports::Outcome;

// Of outputs that do not differ first. Each takes megabytes.
constexpr size_t kMostOtherPictures = 4;

void write(const std::string& path, FunctionRef<std::string()> text) {
  if (!path.empty()) reports::writeReport(path, text());
}

}  // namespace

void Findings::add(reports::ComparedCommand& command, const Verdict& verdict, const Options& options) {
  reports::ComparedOutput& output = command.outputs.emplace_back(verdict.summary());
  const bool isFirst = isSame() && command.outcome != Outcome::Different && !verdict.isSame();
  // A fault may be carried too.
  if (!isSame() && options.hardware && output.outcome == Outcome::Allowed) output.outcome = Outcome::NotJudged;
  command.outcome = std::max(command.outcome, output.outcome);
  encodingError = std::max(encodingError, verdict.encodingError());
  if (command.traceCommand.empty() && !verdict.traceOptions().empty()) {
    command.traceCommand = fmt::format("swivel trace --native --pixel {} {} -- {}", reports::kPixelPlaceholder,
                                       verdict.traceOptions(), options.application);
  }
  if (!options.explains) return;
  if (isFirst || (isSame() && output.outcome == Outcome::NotJudged)) output.lines = verdict.explain();
  if (options.html.empty() || output.outcome == Outcome::Same) return;
  if (isFirst || (isSame() && pictureCount_++ < kMostOtherPictures)) output.pictures = verdict.pictures();
}

bool Findings::add(reports::ComparedCommand command, const std::string& title) {
  const bool isFirst = isSame() && command.outcome == Outcome::Different;
  if (isFirst) {
    inspection.firstDifference = inspection.commands.size();
    lines.push_back("first difference: " + title);
    if (!command.fact.empty()) lines.push_back(command.fact);
  } else if (isSame() && command.outcome == Outcome::NotJudged) {
    lines.push_back(fmt::format(
        "not judged in full: {}: {}", title,
        command.fact.empty() ? "it depends on the order of atomics, or on an earlier readback" : command.fact));
  }
  for (const reports::ComparedOutput& output : command.outputs) {
    if (isFirst && output.outcome == Outcome::Different)
      lines.insert(lines.end(), output.lines.begin(), output.lines.end());
    // What follows a fault is no measure of anything.
    if (!isSame()) continue;
    for (const auto& [cause, count, largest] : output.forgiven) addForgiven(inspection.forgiven, cause, count, largest);
  }
  inspection.commands.push_back(std::move(command));
  return isFirst;
}

std::string summaryOf(const std::array<std::string, 2>& paths, size_t differing, const std::string& compared,
                      const Options& options) {
  if (differing != 0) return fmt::format("differences in {} of {}", differing, compared);
  const bool tolerates = options.tolerance > 0 || options.depthTolerance > 0 || !options.namedTolerances.empty() ||
                         options.outliers.value > 0;
  return fmt::format("{} and {} are the same{}: {}", dump::printable(paths[0]), dump::printable(paths[1]),
                     options.hardware ? " within what Vulkan allows"
                     : tolerates      ? " within the tolerance"
                                      : "",
                     compared);
}

void report(const Findings& findings, const Options& options) {
  const reports::Inspection& inspection = findings.inspection;
  for (const std::string& line : findings.lines) fmt::print("{}\n", line);
  if (!inspection.forgiven.empty() && (options.hardware || options.outliers.value > 0)) {
    fmt::print("forgiven{}, in pixels or words:\n", findings.isSame() ? "" : " before that");
    for (const auto& [cause, count, largest] : inspection.forgiven)
      fmt::print("{:>10}  {}{}\n", count, cause, largest > 0 ? fmt::format(", by up to {:.3g} of 255", largest) : "");
  }
  fmt::print("{}\n", inspection.summary);
  write(options.json, [&] { return jsonOf(inspection); });
  write(options.junit, [&] { return reports::junitReport(runOf(inspection)); });
  write(options.html, [&] { return reports::htmlReport(inspection); });
  if (!options.html.empty()) fmt::print("report: {}\n", dump::printable(options.html));
}

}  // namespace swivel::diff
