#include "tools/sweep/recording.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <utility>

#include "tools/client/drivers.hpp"

namespace swivel::sweep {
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
  fs::create_directories(folder);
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
    variables["LD_LIBRARY_PATH"] = prepended("LD_LIBRARY_PATH", fs::path(manifest).parent_path());
    variables["LD_PRELOAD"] = prepended("LD_PRELOAD", "libswivel_fixed_clock.so");
    // AddressSanitizer would refuse to start behind another library.
    variables["ASAN_OPTIONS"] = prepended("ASAN_OPTIONS", "verify_asan_link_order=0");
  }
  return variables;
}

// Tells when a file has not grown for some time.
class Stall {
 public:
  Stall(fs::path file, double seconds) : file_(std::move(file)), limit_(seconds) {}

  bool hasLasted() {
    std::error_code missing;
    const uintmax_t size = fs::file_size(file_, missing);
    if (std::exchange(size_, size) != size) since_ = Clock::now();
    return Clock::now() - since_ > limit_;
  }

 private:
  using Clock = std::chrono::steady_clock;
  fs::path file_;
  std::chrono::duration<double> limit_;
  uintmax_t size_ = 0;
  Clock::time_point since_ = Clock::now();
};

}  // namespace

Recording record(const Launch& launch) {
  const fs::path folder = launch.framesFolder;
  if (!folder.empty()) clearFolder(folder);
  Stall stall(folder / kIndexName, launch.timeout);
  const Ending ending = runProgram({launch.command, variablesFor(launch), launch.log},
                                   [&] { return launch.timeout > 0 && stall.hasLasted(); });
  return {ending, folder.empty() ? std::vector<SavedFrame>() : readIndex(folder)};
}

int run(const Launch& launch) {
  const auto [ending, frames] = record(launch);
  if (ending.kind != Ending::Kind::Exited) fmt::print(stderr, "swivel: {} {}\n", launch.command[0], ending.describe());
  if (!launch.framesFolder.empty()) {
    fmt::print(stderr, "swivel: saved {} frame{} in {}\n", frames.size(), frames.size() == 1 ? "" : "s",
               launch.framesFolder);
  }
  return ending.status();
}

}  // namespace swivel::sweep
