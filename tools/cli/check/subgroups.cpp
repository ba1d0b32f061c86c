#include "tools/cli/check/subgroups.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "dump/folder.hpp"
#include "tools/cli/check/results.hpp"

namespace swivel::check {
namespace {

// Dumps are large, so only the start of a run is compared.
constexpr size_t kCommandsDumped = 500;
constexpr int kFramesDumped = 3;

struct SizedRun {
  int size = 0;
  launcher::Ending ending;
  std::string log;
  std::string dump;
};

SizedRun runAt(Session& session, int size, bool presents, const char* suffix = "") {
  launcher::Launch launch = session.launchFor(fmt::format("subgroups-{}{}", size, suffix));
  std::filesystem::create_directories(launch.framesFolder);
  const dump::Reservation reservation(launch.framesFolder + "/dump");
  launch.settings["SWIVEL_SUBGROUP_SIZE"] = std::to_string(size);
  launch.settings["SWIVEL_DUMP"] = reservation.folder();
  // Skipped frames are not dumped, but their commands take numbers.
  if (launch.skip == 0) launch.settings["SWIVEL_DUMP_COMMANDS"] = fmt::format("1-{}", kCommandsDumped);
  if (presents) {
    launch.limit = launch.limit == 0 ? kFramesDumped : std::min(launch.limit, kFramesDumped);
    launch.fixedClock = true;
  }
  const launcher::Recording recording = session.run(launch, fmt::format("with SWIVEL_SUBGROUP_SIZE={}", size));
  return {size, recording.ending, launch.log, reservation.folder()};
}

std::optional<ResultDifference> compareDumps(const SizedRun& first, const SizedRun& second) {
  for (int process = 1; dump::holdsProcess(first.dump, process) && dump::holdsProcess(second.dump, process);
       ++process) {
    const dump::Reader a(dump::folderOfProcess(first.dump, process)), b(dump::folderOfProcess(second.dump, process));
    const auto reachesEnd = [](const SizedRun& run, const dump::Reader& dump) {
      return run.ending.status() == 0 && dump.manifest().status == dump::Status::Complete &&
             dump.manifest().entries.size() < kCommandsDumped;
    };
    if (auto difference = compareResults(a, b, reachesEnd(first, a) && reachesEnd(second, b))) return difference;
  }
  return std::nullopt;
}

CommandPlace placeOf(const dump::Entry& entry, const char* role = "") {
  return {entry.command, {entry.frame, entry.number, entry.draw, entry.labels}, role};
}

Finding sizeFinding(std::string text) {
  return {.kind = "subgroup-size",
          .text = std::move(text),
          .fix =
              "use gl_SubgroupSize and gl_NumSubgroups in place of constants, and allow for more subgroups than a "
              "subgroup has lanes"};
}

// The application is known to succeed at Swivel's own size.
std::optional<Finding> findDependence(const SizedRun& first, const SizedRun& second) {
  if (const std::optional<ResultDifference> difference = compareDumps(first, second)) {
    Finding finding = sizeFinding(fmt::format("the result depends on the subgroup size: between {} and {}, {}",
                                              first.size, second.size, difference->text));
    finding.culprit = placeOf(difference->origin.value_or(difference->result));
    if (finding.culprit.position.command != difference->result.number)
      finding.related = {placeOf(difference->result, "result of")};
    return finding;
  }
  const SizedRun& worse = hasFailed(first.ending) ? first : second;
  if (!hasFailed(worse.ending)) return std::nullopt;
  return sizeFinding(fmt::format("with SWIVEL_SUBGROUP_SIZE={} the application {}: see {}", worse.size,
                                 worse.ending.describe(), worse.log));
}

bool repeats(Session& session, const SizedRun& run, bool presents) {
  const SizedRun again = runAt(session, run.size, presents, "-again");
  const bool isSame = hasFailed(again.ending) == hasFailed(run.ending) && !compareDumps(run, again);
  std::filesystem::remove_all(again.dump);
  return isSame;
}

}  // namespace

void checkSubgroupSizes(Session& session, bool presents) {
  const std::vector<int>& sizes = session.options().subgroupSizes;
  const SizedRun first = runAt(session, sizes.front(), presents);
  std::string compared = fmt::format("subgroup sizes {}", first.size);
  for (const int size : std::span(sizes).subspan(1)) {
    if (size == first.size) continue;
    const SizedRun second = runAt(session, size, presents);
    if (std::optional<Finding> finding = findDependence(first, second)) {
      if (repeats(session, first, presents) && repeats(session, second, presents))
        return session.add(std::move(*finding));
      session.report().notes.emplace_back(
          "subgroup sizes were not compared, since two runs at one size differ too. Seed the application's random "
          "numbers");
      return;
    }
    std::filesystem::remove_all(second.dump);
    compared += fmt::format(", {}", size);
  }
  std::filesystem::remove_all(first.dump);
  session.report().checked.push_back(compared);
}

}  // namespace swivel::check
