#include "tools/cli/diff/frames.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>

#include "base/os/program.hpp"
#include "dump/folder.hpp"
#include "tools/cli/diff/picture_file.hpp"
#include "tools/lib/client/progress.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::diff {
namespace {

namespace fs = std::filesystem;
using dump::printable;

// By number.
using Frames = std::map<int64_t, fs::path>;

constexpr const char* kIndexName = "frames.csv";
// A swapchain seldom has more images.
constexpr size_t kMostEarlierFrames = 4;

Frames framesIn(const std::string& folder) {
  Frames frames;
  if (!fs::is_directory(folder)) return frames;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (os::matchesGlob("frame-+([0-9]).png", name, /*extended=*/true))
      frames[std::strtoll(name.c_str() + name.find('-') + 1, nullptr, 10)] = entry.path();
  }
  return frames;
}

Subject load(const fs::path& path) {
  const dump::File file(path);
  std::vector<std::byte> head;
  file.read(kSignatureBytes, head);
  try {
    return readPictureFile(file, head);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("cannot read {}: {}", printable(path.string()), error.what()));
  }
}

std::vector<Subject> loadEarlier(const Frames& frames, int64_t number) {
  std::vector<Subject> earlier;
  for (auto frame = frames.find(number); frame != frames.begin() && earlier.size() < kMostEarlierFrames;)
    earlier.push_back(load((--frame)->second));
  return earlier;
}

std::set<int64_t> selectedNumbers(const std::array<Frames, 2>& frames, const Options& options) {
  if (options.selection != Selection{.frame = options.selection.frame})
    throw std::runtime_error("--command, --draw and --image pick from a dump; a folder of frames takes only --frame");
  if (frames[0].empty()) {
    throw std::runtime_error(
        fmt::format("{} holds no frames; to make B's the golden ones, give --update or set SWIVEL_UPDATE_GOLDEN=1",
                    printable(options.paths[0])));
  }
  std::set<int64_t> numbers;
  for (const Frames& side : frames) {
    for (const auto& [number, path] : side) {
      if (options.selection.frame == 0 || options.selection.frame == number) numbers.insert(number);
    }
  }
  if (numbers.empty()) throw std::runtime_error(fmt::format("neither folder has frame {}", options.selection.frame));
  return numbers;
}

}  // namespace

bool holdsFrames(const std::string& path) {
  std::error_code ignored;
  return !dump::holdsProcess(path, 1) && (fs::exists(fs::path(path) / kIndexName, ignored) || !framesIn(path).empty());
}

Findings compareFrames(const Options& options) {
  const std::array frames{framesIn(options.paths[0]), framesIn(options.paths[1])};
  const std::set<int64_t> numbers = selectedNumbers(frames, options);
  Findings findings;
  size_t differing = 0;
  client::Progress progress("Comparing", numbers.size());
  for (const int64_t number : numbers) {
    const bool inA = frames[0].contains(number);
    reports::ComparedCommand frame{.frame = number, .name = frames[inA ? 0 : 1].at(number).filename()};
    progress.show(findings.inspection.commands.size(), frame.name);
    if (inA && frames[1].contains(number)) {
      const Verdict verdict(load(frames[0].at(number)), load(frames[1].at(number)), options, Scope::ChosenPicture,
                            {.loadEarlier = [&] { return loadEarlier(frames[1], number); }});
      findings.add(frame, verdict, options);
    } else {
      frame.outcome = reports::Outcome::Different;
      frame.fact = "it is missing from " + printable(options.paths[inA ? 1 : 0]);
    }
    differing += frame.outcome == reports::Outcome::Different;
    findings.add(std::move(frame), fmt::format("frame {}", number));
  }
  findings.inspection.summary = summaryOf(options.paths, differing, reports::counted(numbers.size(), "frame"), options);
  return findings;
}

void updateFrames(const Options& options) {
  const auto& [golden, shown] = options.paths;
  const Frames frames = framesIn(shown);
  if (frames.empty()) throw std::runtime_error(printable(shown) + " holds no frames, so the golden ones are kept");
  fs::create_directories(golden);
  if (fs::equivalent(golden, shown)) throw std::runtime_error("--update needs two different folders");
  for (const auto& [number, path] : frames) load(path);
  for (const auto& [number, path] : framesIn(golden)) fs::remove(path);
  for (const auto& [number, path] : frames) fs::copy_file(path, golden / path.filename());
  if (const fs::path index = fs::path(shown) / kIndexName; fs::exists(index))
    fs::copy_file(index, golden / index.filename(), fs::copy_options::overwrite_existing);
  fmt::print("updated {}: {}\n", printable(golden), reports::counted(frames.size(), "frame"));
}

}  // namespace swivel::diff
