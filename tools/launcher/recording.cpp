#include "tools/launcher/recording.hpp"

#include <fnmatch.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <utility>

#include "tools/client/drivers.hpp"
#include "tools/client/installation.hpp"

namespace swivel::launcher {
namespace {

namespace fs = std::filesystem;

constexpr const char* kIndexName = "frames.csv";

std::vector<SavedFrame> readIndex(const fs::path& folder) {
  std::vector<SavedFrame> frames;
  std::ifstream index(folder / kIndexName);
  for (std::string line; std::getline(index, line);) {
    SavedFrame frame;
    char name[64] = {};
    if (std::sscanf(line.c_str(), "%ld,%d,%d,%u,%u,%63s", &frame.number, &frame.orientation, &frame.preTransform,
                    &frame.imageExtent.width, &frame.imageExtent.height, name) == 6) {
      frame.path = folder / name;
      frames.push_back(frame);
    }
  }
  std::ranges::sort(frames, {}, &SavedFrame::number);
  return frames;
}

void clearFolder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + folder.string());
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (fnmatch("frame-[0-9][0-9][0-9]*[0-9].png", entry.path().filename().c_str(), 0) == 0) fs::remove(entry);
  }
  fs::remove(folder / kIndexName);
}

// Puts `value` in front of what the variable holds already.
std::string prepended(const char* name, const std::string& value) {
  const char* old = std::getenv(name);
  return old && *old ? value + ":" + old : value;
}

std::map<std::string, std::string> variablesFor(const Launch& launch) {
  const std::string manifest = client::findManifest("swivel");
  std::map<std::string, std::string> variables = {
      {"VK_ICD_FILENAMES", manifest},
      {"VK_DRIVER_FILES", manifest},
      {"SWIVEL_ORIENTATION", launch.orientation},
      {"SWIVEL_ORIENTATION_CHANGES", launch.orientationChanges},
      {"SWIVEL_SURFACE_SIZE", launch.surfaceSize},
      // The application may change its working folder.
      {"SWIVEL_FRAMES", launch.framesFolder.empty() ? "" : fs::absolute(launch.framesFolder).string()},
      {"SWIVEL_FRAME_SKIP", launch.skip == 0 ? "" : std::to_string(launch.skip)},
      {"SWIVEL_FRAME_LIMIT", launch.limit == 0 ? "" : std::to_string(launch.limit)}};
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

Recording record(const Launch& launch, FunctionRef<void(size_t savedFrames)> report) {
  const fs::path folder = launch.framesFolder;
  if (!folder.empty()) clearFolder(folder);
  FrameWatch watch(folder / kIndexName);
  const Ending ending = runProgram({launch.command, variablesFor(launch), launch.log}, [&] {
    if (launch.hasSeenEnough && launch.hasSeenEnough()) return true;
    if (folder.empty()) return false;
    report(watch.countFrames());
    return launch.timeout > 0 && watch.secondsWithoutFrame() > launch.timeout;
  });
  return {ending, folder.empty() ? std::vector<SavedFrame>() : readIndex(folder)};
}

Recording record(const Launch& launch) {
  return record(launch, [](size_t) {});
}

}  // namespace swivel::launcher
