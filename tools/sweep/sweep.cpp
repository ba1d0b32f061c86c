#include "tools/sweep/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <fstream>
#include <stdexcept>

#include "tools/client/progress.hpp"
#include "tools/sweep/sheet.hpp"

namespace swivel::sweep {
namespace {

constexpr size_t kLogLinesShown = 10;

std::string logOf(const Options& options, const std::string& run) { return options.output + "/" + run + "/output.txt"; }

std::string lastLinesOf(const std::string& path) {
  std::deque<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    lines.push_back(line);
    if (lines.size() > kLogLinesShown) lines.pop_front();
  }
  std::string text;
  for (const std::string& line : lines) text += "\n    | " + line;
  return text;
}

Recording recordRun(const Options& options, const std::string& name, const std::string& orientation,
                    const std::string& changes = "") {
  launcher::Launch launch = options.launch;
  launch.orientation = orientation;
  launch.orientationChanges = changes;
  launch.framesFolder = options.output + "/" + name;
  launch.log = logOf(options, name);
  client::Progress progress(fmt::format("Run {}, frames", name), size_t(launch.limit));
  progress.show(0);
  return launcher::record(launch, [&](size_t savedFrames) { progress.show(savedFrames); });
}

// An application that stops presenting and waits for input is fine, so long as it has shown something.
Recording recordUpright(const Options& options) {
  Recording upright = recordRun(options, "0", "0");
  const bool failed = upright.ending.status() != 0 && upright.ending.kind != launcher::Ending::Kind::Abandoned;
  if (!failed && !upright.frames.empty()) return upright;
  const char* hint = upright.frames.empty() && !std::getenv("DISPLAY")
                         ? "\nDISPLAY is not set. If it needs a window, use: xvfb-run -a swivel sweep ..."
                         : "";
  throw std::runtime_error(fmt::format("nothing to compare: upright, {} {} after {} saved frames{}{}",
                                       options.launch.command[0], upright.ending.describe(), upright.frames.size(),
                                       lastLinesOf(logOf(options, "0")), hint));
}

bool isBlank(const SavedFrame& frame) {
  const client::Picture picture = client::readPng(frame.path);
  return std::equal(picture.bytes.begin() + picture.texelSize, picture.bytes.end(), picture.bytes.begin());
}

class Sweep {
 public:
  explicit Sweep(Options options) : options_(std::move(options)) {
    runs_.push_back({"0", recordUpright(options_), {.passes = true, .identical = true}});
    options_.launch.limit = int(upright().frames.size());
    for (const char* degrees : {"90", "180", "270"}) add(degrees, recordRun(options_, degrees, degrees));
    if (!options_.launch.orientationChanges.empty()) addTurningRun();
  }

  // Whether differences can be blamed on orientation: they cannot if two upright runs differ too.
  bool isConclusive() const {
    if (std::ranges::none_of(runs_, [](const JudgedRun& run) { return run.judgement.restsOnPixels; })) return true;
    return judge(upright(), recordRun(options_, "0-again", "0"), options_.strictness).identical;
  }

  bool report() const {
    const size_t count = upright().frames.size();
    fmt::print("{:>7}  {} frame{} to compare with\n", "0", count, count == 1 ? "" : "s");
    for (size_t index = 1; index < runs_.size(); ++index) reportRun(runs_[index]);
    if (std::ranges::all_of(upright().frames, isBlank)) {
      fmt::print("Warning: these frames are blank, so they prove little. --skip reaches later ones.\n");
    }
    const std::string sheet = options_.output + "/contact-sheet.png";
    client::writePng(sheet, drawSheet(runs_, options_.strictness));
    const bool passes = std::ranges::all_of(runs_, [](const JudgedRun& run) { return run.judgement.passes; });
    fmt::print("{}. Contact sheet: {}\n", passes ? "PASS" : "FAIL", sheet);
    return passes;
  }

 private:
  const Recording& upright() const { return runs_.front().recording; }

  void add(const std::string& name, Recording recording) {
    Judgement judgement = judge(upright(), recording, options_.strictness);
    if (judgement.passes && options_.requirePreRotation && !preRotates(recording)) {
      judgement = {.reason = "it looks right, but its preTransform is not the surface's currentTransform"};
    }
    runs_.push_back({name, std::move(recording), std::move(judgement)});
  }

  void addTurningRun() {
    add("turning", recordRun(options_, "turning", "0", options_.launch.orientationChanges));
    const JudgedRun& run = runs_.back();
    if (run.judgement.passes && std::ranges::none_of(run.recording.frames, &SavedFrame::orientation)) {
      throw std::runtime_error("--turn does not turn any frame that is compared: turn sooner, or raise --limit");
    }
  }

  void reportRun(const JudgedRun& run) const {
    fmt::print("{:>7}  {}  {}: {}{}\n", run.name, run.judgement.passes ? "ok  " : "FAIL",
               describeRotation(run.recording), run.judgement.reason,
               run.recording.ending.status() == 0 ? "" : lastLinesOf(logOf(options_, run.name)));
  }

  Options options_;
  std::vector<JudgedRun> runs_;
};

}  // namespace

bool sweep(const Options& options) {
  // The sweep decides these, whatever the caller's environment says.
  for (const char* name : {"SWIVEL_ORIENTATION_CHANGES", "SWIVEL_FRAME_SKIP"}) unsetenv(name);
  const Sweep attempt(options);
  if (attempt.isConclusive()) return attempt.report();
  if (options.launch.fixedClock) {
    throw std::runtime_error(fmt::format(
        "cannot tell: two upright runs ({0}/0 and {0}/0-again) differ even on a fixed clock. Seed the application's "
        "random numbers, --skip the frames in which it loads, or --allow some wrong pixels",
        options.output));
  }
  fmt::print("Two upright runs differ, so the application may animate by the clock. Again, with --fixed-clock.\n");
  Options steadier = options;
  steadier.launch.fixedClock = true;
  return sweep(steadier);
}

}  // namespace swivel::sweep
