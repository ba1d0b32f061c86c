#include "tools/cli/check/session.hpp"

#include <filesystem>

#include "base/settings.hpp"
#include "base/text_file.hpp"
#include "check/finding_json.hpp"
#include "tools/lib/client/progress.hpp"

namespace swivel::check {

bool hasFailed(const launcher::Ending& ending) {
  return ending.status() != 0 && ending.kind != launcher::Ending::Kind::Stopped;
}

Session::Session(const Options& options, Report& report) : options_(options), report_(report) {
  options_.launch.settings["SWIVEL_CHECK"] = "1";
  const std::string& file = options.suppressions.empty() ? settings().suppressionFile : options.suppressions;
  if (file.empty()) return;
  suppressions_ = Suppressions::read(file);
  options_.launch.settings["SWIVEL_SUPPRESSIONS"] = std::filesystem::absolute(file);
}

launcher::Launch Session::launchFor(const std::string& run) const {
  launcher::Launch launch = options_.launch;
  launch.orientation = "0";
  launch.orientationChanges.clear();
  launch.framesFolder = folderOf(run);
  launch.log = launch.framesFolder + "/output.txt";
  launch.statusFile = launch.framesFolder + "/status.txt";
  return launch;
}

launcher::Recording Session::run(const launcher::Launch& launch, const std::string& circumstance) {
  client::Progress progress(circumstance.empty() ? "Checking" : "Checking " + circumstance, size_t(launch.limit));
  progress.show(0);
  launcher::Recording recording = launcher::record(launch, [&](size_t frames) { progress.show(frames); });
  collect(launch.statusFile, circumstance);
  return recording;
}

// Counts are added up over a run's processes, but not over runs.
void Session::collect(const std::string& statusFile, const std::string& circumstance) {
  const size_t earlier = report_.findings.size();
  for (Finding& finding : findingsInStatus(readTextFile(statusFile))) {
    const auto known = places_.find({finding.kind, finding.key});
    if (known == places_.end()) {
      if (!circumstance.empty()) finding.text += " (" + circumstance + ")";
      add(std::move(finding));
    } else if (known->second >= earlier) {
      report_.findings[known->second].count += finding.count;
    }
  }
}

void Session::add(Finding finding) {
  if (suppressions_.cover(finding)) return;
  if (places_.try_emplace({finding.kind, finding.key}, report_.findings.size()).second) {
    report_.findings.push_back(std::move(finding));
  }
}

}  // namespace swivel::check
