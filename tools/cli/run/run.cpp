#include "tools/cli/run/run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "dump/folder.hpp"
#include "tools/lib/reports/dumps.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::run {
namespace {

void summarise(const dump::Reader& dump, const launcher::Launch& launch) {
  const std::vector<dump::Entry>& entries = dump.manifest().entries;
  const size_t commands = std::ranges::count(entries, 0, &dump::Entry::draw);
  const bool reachesLimit = !entries.empty() && launch.limit != 0 && entries.back().frame == launch.skip + launch.limit;
  fmt::print(stderr, "swivel: dumped {} in {}{}\n", reports::countedEntries(commands, entries.size() - commands),
             dump::printable(dump.folder()),
             reachesLimit ? fmt::format(", up to the limit of {}", reports::counted(launch.limit, "frame")) : "");
  const size_t partial = std::ranges::count_if(entries, [](const dump::Entry& each) { return !each.omitted.empty(); });
  if (partial != 0) {
    fmt::print(stderr, "swivel: {} of them could not be captured whole; see \"omitted\" in the manifest\n", partial);
  }
  if (dump.manifest().running) fmt::print(stderr, "swivel: the dump {}\n", dump.shortfall());
}

int describe(const launcher::Recording& recording, const launcher::Launch& launch) {
  const launcher::Ending& ending = recording.ending;
  if (ending.kind != launcher::Ending::Kind::Exited) {
    fmt::print(stderr, "swivel: {} {}\n", launch.command[0], ending.describe());
  }
  if (!recording.usedSwivel) fmt::print(stderr, "swivel: {}\n", launcher::describeUnused(launch));
  if (!launch.framesFolder.empty()) {
    fmt::print(stderr, "swivel: saved {} in {}\n", reports::counted(recording.frames.size(), "frame"),
               launch.framesFolder);
  }
  return ending.status();
}

}  // namespace

int run(const launcher::Launch& launch) { return describe(launcher::record(launch), launch); }

int runDumped(const launcher::Launch& launch, const std::string& folder) {
  const int status = describe(launcher::recordDump(launch, folder), launch);
  bool isWhole = dump::holdsProcess(folder, 1);
  for (int process = 1; dump::holdsProcess(folder, process); ++process) {
    const dump::Reader dump = reports::openDump(dump::folderOfProcess(folder, process));
    summarise(dump, launch);
    isWhole = isWhole && dump.manifest().status != dump::Status::Stopped;
  }
  if (isWhole || status != 0) return status;
  throw std::runtime_error(
      dump::holdsProcess(folder, 1)
          ? launch.driver.empty() ? "the dump is cut short; make room, or dump less with --commands or --limit"
                                  : "the dump is cut short"
          : fmt::format("there is no dump: {} gave {} no work, or could not write to {}", launch.command[0],
                        launch.driver.empty() ? "Swivel" : "the driver", dump::printable(folder)));
}

}  // namespace swivel::run
