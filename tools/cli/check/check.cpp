#include "tools/cli/check/check.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "base/settings.hpp"
#include "base/status.hpp"
#include "base/text_file.hpp"
#include "tools/cli/check/rotation.hpp"
#include "tools/cli/check/subgroups.hpp"
#include "tools/cli/check/validation.hpp"
#include "tools/cli/sweep/display_hold.hpp"
#include "tools/cli/sweep/sweep.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::check {
namespace {

using launcher::Launch;
using launcher::Recording;

constexpr const char* kFirstRun = "run";

void writeFile(const std::filesystem::path& path, const std::string& text) {
  std::error_code ignored;
  std::filesystem::create_directories(path.parent_path(), ignored);
  if (!(std::ofstream(path) << text << std::flush)) {
    throw std::system_error(errno, std::generic_category(), "cannot write " + path.string());
  }
}

std::string profileOf(const Launch& launch) {
  const auto chosen = launch.settings.find("SWIVEL_PROFILE");
  return chosen == launch.settings.end() || chosen->second.empty() ? settings().profile : chosen->second;
}

Launch firstLaunch(const Session& session) {
  Launch launch = session.launchFor(kFirstRun);
  if (!profileOf(launch).empty() && !std::getenv("VK_LOADER_DEBUG")) launch.settings["VK_LOADER_DEBUG"] = "error";
  return launch;
}

// The driver and the layer check some of the same rules.
void addLayerErrors(Session& session, const std::vector<Finding>& errors, const Recording& run) {
  for (const Finding& error : errors) {
    const std::string id = error.text.substr(0, error.text.find(' '));
    if (std::ranges::none_of(run.errors, [&](const std::string& own) { return own.starts_with(id); }))
      session.add(error);
  }
}

// Empty if the application failed for no known reason, which may be the layer itself.
std::optional<Recording> runValidated(Session& session, const std::string& version) {
  Launch launch = firstLaunch(session);
  ValidationLog log(launch);
  Recording run = session.run(launch, "");
  const std::string logFile = session.folderOf(kFirstRun) + "/validation.txt";
  writeFile(logFile, log.text());
  const LayerMessages messages = parseLayerLog(log.text());
  Report& report = session.report();
  if (!messages.isOutdated) addLayerErrors(session, messages.errors, run);
  if (hasFailed(run.ending) && run.usedSwivel && report.findings.empty()) return std::nullopt;
  if (messages.isOutdated) {
    report.notes.push_back(
        fmt::format("the validation layer ({}) is older than what the application uses, so its "
                    "messages do not count. They are in {}",
                    version, logFile));
  } else if (run.usedSwivel) {
    report.checked.push_back("validation layer " + version);
  }
  return run;
}

Recording runFirst(Session& session) {
  std::vector<std::string>& notes = session.report().notes;
  if (!session.options().validates) return session.run(firstLaunch(session), "");
  const std::string version = validationLayerVersion();
  if (version.empty()) {
    notes.emplace_back("the Khronos validation layer is not installed; with it, invalid calls are found too");
  } else if (std::optional<Recording> run = runValidated(session, version)) {
    return std::move(*run);
  } else {
    notes.emplace_back("the application failed under the validation layer, so it was run again without");
  }
  return session.run(firstLaunch(session), "");
}

// The loader refuses an absent extension before the driver hears of it.
void findRefusedExtensions(Session& session, const Launch& launch) {
  constexpr std::string_view kMark = "Device extension ";
  std::ifstream log(launch.log);
  for (std::string line; std::getline(log, line);) {
    const size_t mark = line.find(kMark);
    if (mark == std::string::npos || line.find(" not supported", mark) == std::string::npos) continue;
    std::string_view rest = std::string_view(line).substr(mark + kMark.size());
    const std::string name(takeUntil(' ', rest));
    session.add(
        {.kind = "profile-exceeded",
         .key = "vkCreateDevice " + name,
         .text = fmt::format("the {} extension is enabled, but the device lacks it under {}", name, profileOf(launch)),
         .fix = "enable the extension only where the device offers it",
         .culprit = {.name = "vkCreateDevice"}});
  }
}

// Empty if the run shows what the application does.
std::string doubtAbout(const Recording& run, const Launch& launch) {
  const auto internal =
      std::ranges::find_if(run.errors, [](const std::string& error) { return error.starts_with(kInternalError); });
  if (internal != run.errors.end()) return "Swivel itself failed: " + *internal;
  if (run.usedSwivel && !hasFailed(run.ending)) return {};
  if (!run.usedSwivel && !run.errors.empty()) return run.errors.front();
  std::string doubt =
      fmt::format("{} {}{}", launch.command[0], run.ending.describe(), launcher::lastLinesOf(launch.log));
  if (!run.usedSwivel) doubt = launcher::describeUnused(launch) + ". " + doubt;
  if (!run.usedSwivel && !std::getenv("DISPLAY")) {
    doubt += "\nDISPLAY is not set. If it needs a window, use: xvfb-run -a swivel check ...";
  }
  return doubt;
}

void describeExtent(Report& report, const Recording& run, const Launch& launch) {
  const size_t frames = run.frames.size();
  std::string extent = frames == 0 ? "every command" : reports::counted(frames, "frame");
  if (!profileOf(launch).empty()) extent += " under " + profileOf(launch);
  report.checked.insert(report.checked.begin(), extent);
  if (run.ending.kind == launcher::Ending::Kind::Stopped) {
    report.notes.push_back(fmt::format(
        "the application was stopped after {:g} s without a frame; --timeout gives it longer", launch.timeout));
  } else if (launch.limit != 0 && frames == size_t(launch.limit)) {
    report.notes.push_back(
        fmt::format("the application was ended after {}; --limit gives it more", reports::counted(frames, "frame")));
  }
}

bool usesSubgroups(const Launch& launch) {
  const std::string status = readTextFile(launch.statusFile);
  return std::ranges::count(split(status, '\n'), fmt::format("{} subgroups", kUsesStatus)) != 0;
}

void investigate(Session& session) {
  const Recording first = runFirst(session);
  const Launch launch = firstLaunch(session);
  Report& report = session.report();
  if (first.usedSwivel) describeExtent(report, first, launch);
  report.doubt = doubtAbout(first, launch);
  if (!report.doubt.empty()) {
    if (!profileOf(launch).empty()) findRefusedExtensions(session, launch);
    return;
  }
  const bool presents = !first.frames.empty();
  if (!presents && first.ending.kind == launcher::Ending::Kind::Stopped && !session.options().timeoutIsChosen) {
    report.doubt = "it had not finished. Give --timeout 0 to wait for it, or a time after which to judge it so far";
    return;
  }
  if (presents && session.options().sweeps) checkRotation(session, first);
  if (usesSubgroups(launch)) checkSubgroupSizes(session, presents);
}

}  // namespace

int checkApplication(const Options& options) {
  sweep::ignoreInheritedSettings();
  Report report{.command = options.launch.command};
  try {
    const sweep::DisplayHold hold;
    Session session(options, report);
    investigate(session);
  } catch (const std::exception& error) {
    // A CI job must not find an earlier run's reports in their place.
    report.doubt = error.what();
  }
  fmt::print("{}", asText(report, options.output));
  for (const std::string& path : {options.output + "/junit.xml", options.junit}) {
    if (!path.empty()) writeFile(path, asJunit(report));
  }
  for (const std::string& path : {options.output + "/report.json", options.json}) {
    if (!path.empty()) writeFile(path, asJson(report));
  }
  writeFile(options.output + "/report.html", asHtml(report));
  return int(report.verdict());
}

}  // namespace swivel::check
