#include "tools/lib/launcher/recording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <deque>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <utility>

#include "base/os/program.hpp"
#include "base/status.hpp"
#include "dump/folder.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/client/installation.hpp"
#include "tools/lib/launcher/temporary_file.hpp"

namespace swivel::launcher {
namespace {

namespace fs = std::filesystem;

constexpr const char* kIndexName = "frames.csv";
constexpr const char* kAsDrawnFolder = "as-drawn";
constexpr const char* kDriverVariables[] = {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"};

std::vector<SavedFrame> readIndex(const fs::path& folder) {
  std::vector<SavedFrame> frames;
  std::ifstream index(folder / kIndexName);
  for (std::string line; std::getline(index, line);) {
    SavedFrame frame;
    char name[64] = {};
    if (std::sscanf(line.c_str(), "%ld,%d,%d,%u,%u,%63s", &frame.number, &frame.orientation, &frame.preTransform,
                    &frame.imageExtent.width, &frame.imageExtent.height, name) == 6) {
      const fs::path asDrawn = folder / kAsDrawnFolder / name;
      frame.path = fs::exists(asDrawn) ? asDrawn : folder / name;
      frame.knownOrientation = frame.orientation;
      frames.push_back(frame);
    }
  }
  std::ranges::sort(frames, {}, &SavedFrame::number);
  return frames;
}

void readStatus(const std::string& path, Recording& recording) {
  std::ifstream file(path);
  recording.usedSwivel = !recording.frames.empty();
  for (std::string kind, text; file >> kind && file.ignore() && std::getline(file, text);) {
    if (kind == kDeviceStatus) recording.usedSwivel = true;
    if (kind == kErrorStatus && std::ranges::count(recording.errors, text) == 0) recording.errors.push_back(text);
    std::istringstream numbers(text);
    long number = 0;
    numbers >> number;
    const auto frame = std::ranges::lower_bound(recording.frames, number, {}, &SavedFrame::number);
    if (frame == recording.frames.end() || frame->number != number) continue;
    if (kind == kLateFrameStatus) numbers >> frame->knownOrientation;
    if (kind == kRecreatedStatus) frame->isNeedlesslyRecreated = true;
  }
}

void removeFrames(const fs::path& folder) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (os::matchesGlob("frame-[0-9][0-9][0-9]*[0-9].png", entry.path().filename())) fs::remove(entry);
  }
}

void clearFolder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + folder.string());
  removeFrames(folder);
  fs::remove(folder / kIndexName);
  if (!fs::is_directory(folder / kAsDrawnFolder)) return;
  removeFrames(folder / kAsDrawnFolder);
  if (fs::is_empty(folder / kAsDrawnFolder)) fs::remove(folder / kAsDrawnFolder);
}

// The loader heeds the first of these variables that is set.
void mentionOverriddenDriver(const std::string& manifest, const char* driver) {
  static bool isMentioned = false;
  for (const char* name : kDriverVariables) {
    const char* chosen = std::getenv(name);
    if (!chosen || !*chosen) continue;
    std::error_code error;
    if (!fs::equivalent(chosen, manifest, error) && !std::exchange(isMentioned, true)) {
      fmt::print(stderr, "swivel: ignoring {}={}: the application runs on {} ({})\n", name, chosen, driver, manifest);
    }
    return;
  }
}

// The layer comes first, so that any which the environment names lie between it and the driver.
void addLayer(std::map<std::string, std::string>& variables) {
  const fs::path manifest = client::installation().layerManifest;
  if (!fs::exists(manifest)) throw std::runtime_error("the dump layer's manifest is missing: " + manifest.string());
  // The loader ignores the second variable if the first is set.
  const char* path = std::getenv("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH";
  variables[path] = prepended(path, manifest.parent_path());
  variables["VK_INSTANCE_LAYERS"] = prepended("VK_INSTANCE_LAYERS", "VK_LAYER_SWIVEL_dump");
}

std::map<std::string, std::string> variablesFor(const Launch& launch, const std::string& statusFile) {
  const std::string manifest =
      launch.driver == "system" ? "" : client::findManifest(launch.driver.empty() ? "swivel" : launch.driver);
  if (!manifest.empty()) mentionOverriddenDriver(manifest, launch.driver.empty() ? "Swivel" : "the chosen driver");
  std::map<std::string, std::string> variables = {
      {"SWIVEL_STATUS", statusFile},
      {"SWIVEL_ORIENTATION", launch.orientation},
      {"SWIVEL_ORIENTATION_CHANGES", launch.orientationChanges},
      {"SWIVEL_SURFACE_SIZE", launch.surfaceSize},
      // The application may change its working folder.
      {"SWIVEL_FRAMES", launch.framesFolder.empty() ? "" : fs::absolute(launch.framesFolder).string()},
      {"SWIVEL_FRAME_SKIP", launch.skip == 0 ? "" : std::to_string(launch.skip)},
      {"SWIVEL_FRAME_LIMIT", launch.limit == 0 ? "" : std::to_string(launch.limit)}};
  for (const char* name : kDriverVariables) variables[name] = manifest;
  if (!launch.driver.empty()) addLayer(variables);
  variables.insert(launch.settings.begin(), launch.settings.end());
  std::erase_if(variables, [](const auto& variable) { return variable.second.empty(); });
  if (launch.fixedClock) {
    // The library is found by its name, since LD_PRELOAD cannot hold a path with a space in it.
    variables["LD_LIBRARY_PATH"] = prepended("LD_LIBRARY_PATH", client::installation().fixedClockFolder);
    variables["LD_PRELOAD"] = prepended("LD_PRELOAD", "libswivel_fixed_clock.so");
    // AddressSanitizer would refuse to start behind another library.
    variables["ASAN_OPTIONS"] = prepended("ASAN_OPTIONS", "verify_asan_link_order=0");
  }
  return variables;
}

// An empty file for the driver's report. The path is empty where none can be made, which must not stop a run.
class StatusFile {
 public:
  explicit StatusFile(const std::string& kept) {
    if (!kept.empty()) {
      if (std::ofstream(kept)) path_ = fs::absolute(kept);
      return;
    }
    try {
      path_ = temporary_.emplace("swivel-status").path();
    } catch (const std::system_error&) {
      path_.clear();
    }
  }

  const std::string& path() const { return path_; }

 private:
  std::optional<TemporaryFile> temporary_;
  std::string path_;
};

// Follows the index while the driver writes it.
class FrameWatch {
 public:
  explicit FrameWatch(fs::path index) : path_(std::move(index)) {}

  size_t countFrames() {
    if (!index_.is_open()) index_.open(path_);
    if (const auto added = size_t(std::count(std::istreambuf_iterator<char>(index_), {}, '\n')); added > 0) {
      lines_ += added;
      lastFrame_ = Clock::now();
    }
    // The first line names the columns.
    return lines_ == 0 ? 0 : lines_ - 1;
  }

  double secondsWithoutFrame() const { return std::chrono::duration<double>(Clock::now() - lastFrame_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  fs::path path_;
  std::ifstream index_;
  size_t lines_ = 0;
  Clock::time_point lastFrame_ = Clock::now();
};

}  // namespace

std::string prepended(const char* name, const std::string& value) {
  const char* old = std::getenv(name);
  return old && *old ? value + ":" + old : value;
}

std::string lastLinesOf(const std::string& log) {
  constexpr size_t kLinesShown = 10;
  std::deque<std::string> lines;
  std::ifstream file(log);
  for (std::string line; std::getline(file, line);) {
    lines.push_back(line);
    if (lines.size() > kLinesShown) lines.pop_front();
  }
  std::string text;
  for (const std::string& line : lines) text += "\n    | " + line;
  return text;
}

std::string describeUnused(const Launch& launch) {
  if (!launch.driver.empty()) {
    return fmt::format("the layer was never used: {} created no Vulkan device on {}", launch.command[0], launch.driver);
  }
  return fmt::format("Swivel was never used: {} created no Vulkan device on it", launch.command[0]);
}

Recording record(const Launch& launch, FunctionRef<void(size_t savedFrames)> report) {
  const fs::path folder = launch.framesFolder;
  if (!folder.empty()) clearFolder(folder);
  const StatusFile status(launch.statusFile);
  FrameWatch watch(folder / kIndexName);
  const Ending ending =
      runProgram({launch.command, variablesFor(launch, status.path()), launch.log, launch.awaitsChildren}, [&] {
        if (launch.shouldStop && launch.shouldStop()) return true;
        if (folder.empty()) return false;
        report(watch.countFrames());
        return launch.timeout > 0 && watch.secondsWithoutFrame() > launch.timeout;
      });
  Recording recording{ending, folder.empty() ? std::vector<SavedFrame>() : readIndex(folder)};
  if (!status.path().empty()) readStatus(status.path(), recording);
  return recording;
}

Recording recordDump(Launch launch, const std::string& folder) {
  // While this lasts, one of the application's processes does not take another's dump for an old one.
  const dump::Reservation reservation(folder);
  launch.settings["SWIVEL_DUMP"] = reservation.folder();
  return record(launch);
}

Recording record(const Launch& launch) {
  return record(launch, [](size_t) {});
}

}  // namespace swivel::launcher
