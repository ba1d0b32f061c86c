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
}

}  // namespace

int run(const launcher::Launch& launch) {
  const launcher::Recording recording = launcher::record(launch);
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

int runDumped(launcher::Launch launch, const std::string& folder) {
  // While this lasts, one of the application's processes does not take another's dump for an old one.
  const dump::Reservation reservation(folder);
  launch.settings["SWIVEL_DUMP"] = reservation.folder();
  const int status = run(launch);
  bool isWhole = dump::holdsProcess(folder, 1);
  for (int process = 1; dump::holdsProcess(folder, process); ++process) {
    const dump::Reader dump = reports::openDump(dump::folderOfProcess(folder, process));
    summarise(dump, launch);
    isWhole = isWhole && dump.manifest().status != dump::Status::Stopped;
  }
  if (isWhole || status != 0) return status;
  throw std::runtime_error(dump::holdsProcess(folder, 1)
                               ? "the dump is cut short; make room, or dump less with --commands or --limit"
                               : fmt::format("there is no dump: {} gave Swivel no work, or could not write to {}",
                                             launch.command[0], dump::printable(folder)));
}

}  // namespace swivel::run
