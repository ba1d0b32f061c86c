#include "tools/cli/compare/runs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <utility>

#include "dump/folder.hpp"
#include "tools/cli/compare/disk.hpp"
#include "tools/cli/diff/folding.hpp"
#include "tools/cli/diff/subject.hpp"
#include "tools/cli/trace/trace.hpp"
#include "tools/lib/client/progress.hpp"

namespace swivel::compare {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

// Layers that the environment names belong to the driver under test, and not to the reference.
class WithoutLayers {
 public:
  WithoutLayers() {
    for (const char* name : {"VK_INSTANCE_LAYERS", "VK_LOADER_LAYERS_ENABLE"}) {
      if (const char* value = std::getenv(name)) saved_.emplace(name, value);
      unsetenv(name);
    }
  }
  WithoutLayers(const WithoutLayers&) = delete;
  ~WithoutLayers() {
    for (const auto& [name, value] : saved_) setenv(name.c_str(), value.c_str(), 1);
  }

 private:
  std::map<std::string, std::string> saved_;
};

std::string failureOf(const launcher::Launch& launch, const launcher::Ending& ending, const char* where) {
  if (ending.status() == 0) return {};
  return fmt::format("{} {} on {}{}", launch.command[0], ending.describe(), where, launcher::lastLinesOf(launch.log));
}

// A full disk must not pass for a fault of the driver.
void refuseIfCutShort(const std::string& folder) {
  for (int process = 1; dump::holdsProcess(folder, process); ++process) {
    const dump::Reader dump(dump::folderOfProcess(folder, process));
    if (dump.manifest().status == dump::Status::Stopped)
      throw std::runtime_error(fmt::format("{} {}", dump::printable(dump.folder()), dump.shortfall()));
  }
}

void requireDump(const launcher::Launch& launch, const std::string& folder, const char* where) {
  if (dump::holdsProcess(folder, 1)) return refuseIfCutShort(folder);
  throw std::runtime_error(fmt::format("there is no dump: {} gave {} no work{}", launch.command[0], where,
                                       launcher::lastLinesOf(launch.log)));
}

// Buffers may hold addresses, which differ between runs.
const dump::Entry* firstUnrepeated(const dump::Reader& first, const dump::Reader& second) {
  for (const dump::Entry& entry : second.manifest().entries) {
    const dump::Entry* twin = diff::findEntry(first, entry.order());
    if (!twin) return &entry;
    for (const dump::Output& output : entry.outputs) {
      const dump::Output* other = diff::findOutput(*twin, output.name);
      if (!other || (output.isPicture() && other->hash != output.hash)) return &entry;
    }
  }
  return nullptr;
}

}  // namespace

Runs::Runs(const Options& options) : options_(options), scratch_(fs::path(options.folder) / "scratch") {
  std::error_code error;
  fs::create_directories(options.folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + dump::printable(options.folder));
}

Runs::~Runs() {
  try {
    removeDump(scratch_);
  } catch (const std::exception& error) {
    fmt::print(stderr, "swivel: {}\n", error.what());
  }
}

launcher::Launch Runs::launchFor(const Extent& extent, const char* logName) const {
  launcher::Launch launch = options_.launch;
  launch.fixedClock = true;
  launch.limit = extent.frame == 0 ? 0 : int(extent.frame) - launch.skip;
  launch.log = fs::path(options_.folder) / logName;
  launch.awaitsChildren = true;
  launch.settings["SWIVEL_DUMP_COMMANDS"] = extent.commands;
  launch.settings["SWIVEL_DUMP_DRAWS"] = extent.draws;
  if (!extent.hasPreviews) launch.settings["SWIVEL_DUMP_BARE"] = "1";
  return launch;
}

launcher::Ending Runs::record(launcher::Launch launch, const std::string& folder, uint64_t expectedBytes) const {
  const std::string& disk = options_.folder;
  removeDump(folder);
  if (!hasRoom(disk, expectedBytes)) refuseForSpace(disk, expectedBytes);
  launch.shouldStop = [&disk, isLate = launch.shouldStop] { return !hasRoom(disk) || (isLate && isLate()); };
  const launcher::Ending ending = launcher::recordDump(launch, folder).ending;
  if (hasRoom(disk)) return ending;
  const uint64_t written = bytesOfDump(folder);
  removeDump(folder);
  refuseForSpace(disk, written);
}

std::string Runs::onBoard(const std::string& folder, const Extent& extent) const {
  constexpr const char* kWhere = "the driver under test";
  launcher::Launch launch = launchFor(extent, "actual.log");
  launch.driver = options_.driver;
  std::string failure = failureOf(launch, record(launch, folder, 0), kWhere);
  if (!failure.empty() && !dump::holdsProcess(folder, 1)) throw std::runtime_error(failure);
  requireDump(launch, folder, kWhere);
  return failure;
}

void Runs::onSwivel(const std::string& folder, const Extent& extent, const std::string& like) {
  const WithoutLayers withoutLayers;
  const launcher::Launch launch = launchFor(extent, "reference.log");
  const Clock::time_point start = Clock::now();
  const std::string failure = failureOf(launch, record(launch, folder, bytesOfDump(like)), "Swivel");
  if (!failure.empty()) throw std::runtime_error(failure);
  requireDump(launch, folder, "Swivel");
  duration_ = std::max(duration_, Clock::now() - start);
}

// Otherwise the variants would differ everywhere, and forgive anything.
void Runs::requireRepeatable(const std::string& reference, const Extent& extent) {
  if (std::exchange(isRepeatable_, true)) return;
  onSwivel(scratch_, extent, reference);
  for (int process = 1; dump::holdsProcess(scratch_, process) && dump::holdsProcess(reference, process); ++process) {
    const dump::Reader second(dump::folderOfProcess(scratch_, process));
    const dump::Entry* entry = firstUnrepeated(dump::Reader(dump::folderOfProcess(reference, process)), second);
    if (!entry) continue;
    throw std::runtime_error(fmt::format(
        "{} does not repeat itself: two runs on Swivel differ at {}. Fix its random seeds, and look for races with "
        "swivel check",
        options_.launch.command[0], diff::describe(*entry)));
  }
}

void Runs::onVariants(const std::string& reference, Extent extent, Freedom freedom, double encodingError) {
  extent.hasPreviews = false;
  requireRepeatable(reference, extent);
  const WithoutLayers withoutLayers;
  const size_t first = std::ranges::find(kVariants, freedom, &Variant::freedom) - kVariants.begin();
  const std::string folded = dump::folderOfVariant(reference, first + 1);
  client::Progress progress("Running variants", kVariants.size());
  for (size_t index = first; index < kVariants.size() && kVariants[index].freedom == freedom; ++index) {
    progress.show(index);
    launcher::Launch launch = launchFor(extent, "variant.log");
    launch.settings["SWIVEL_VARIANT"] = fmt::format("{},{:.0f}", index + 1, std::ceil(std::min(encodingError, 255.0)));
    if (freedom == Freedom::UndefinedContents) launch.settings["SWIVEL_POISON"] = "1";
    if (kVariants[index].rounding < 0) launch.settings["SWIVEL_MEDIUMP"] = "16";
    // An application may not survive a variant. What it has dumped by then still counts.
    const Clock::time_point deadline = Clock::now() + 10 * duration_ + std::chrono::minutes(1);
    launch.shouldStop = [deadline] { return Clock::now() > deadline; };
    record(launch, scratch_, bytesOfDump(reference));
    refuseIfCutShort(scratch_);
    for (int process = 1; dump::holdsProcess(scratch_, process) && dump::holdsProcess(reference, process); ++process) {
      const auto open = [&](const std::string& run) { return dump::Reader(dump::folderOfProcess(run, process)); };
      diff::fold(open(reference), open(scratch_), dump::folderOfProcess(folded, process));
    }
    removeDump(scratch_);
  }
}

std::string Runs::trace(int64_t command, int64_t draw, NativePoint pixel, const std::string& path) const {
  const WithoutLayers withoutLayers;
  trace::Options options;
  options.launch = launchFor({}, "trace.log");
  options.launch.skip = 0;
  options.pixel = fmt::format("{},{}", pixel.x, pixel.y);
  options.commands = std::to_string(command);
  options.native = true;
  if (draw != 0) options.draws = std::to_string(draw);
  options.output = path;
  if (trace::run(options) != 0) return {};
  std::ifstream file(path);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace swivel::compare
