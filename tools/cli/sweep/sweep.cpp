#include "tools/cli/sweep/sweep.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <stdexcept>

#include "base/settings.hpp"
#include "tools/cli/sweep/display_hold.hpp"
#include "tools/cli/sweep/page.hpp"
#include "tools/cli/sweep/sheet.hpp"
#include "tools/lib/client/progress.hpp"
#include "tools/lib/client/rotation.hpp"
#include "tools/lib/reports/lettering.hpp"
#include "tools/lib/reports/reports.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::sweep {
namespace {

using launcher::lastLinesOf;

struct Run {
  // Also its folder's.
  std::string name;
  Recording recording;
  Judgement judgement;
  bool isUpright = false;
  // See References.
  const Recording* swapped = nullptr;
};

std::string logOf(const Options& options, const std::string& run) { return options.output + "/" + run + "/output.txt"; }

std::string reportOf(const Options& options) { return options.output + "/report.html"; }

Recording recordRun(const Options& options, const std::string& name, const std::string& orientation,
                    const std::string& changes = "") {
  launcher::Launch launch = options.launch;
  launch.orientation = orientation;
  launch.orientationChanges = changes;
  launch.framesFolder = options.output + "/" + name;
  launch.log = logOf(options, name);
  launch.statusFile = launch.framesFolder + "/status.txt";
  client::Progress progress(fmt::format("Run {}, frames", name), size_t(launch.limit));
  progress.show(0);
  return launcher::record(launch, [&](size_t savedFrames) { progress.show(savedFrames); });
}

// An application that stops presenting and waits for input is fine, so long as it has shown something.
Recording recordUpright(const Options& options) {
  Recording upright = recordRun(options, "0", "0");
  const bool failed = upright.ending.status() != 0 && upright.ending.kind != launcher::Ending::Kind::Stopped;
  if (!failed && !upright.frames.empty()) return upright;
  const std::string& program = options.launch.command[0];
  std::string message = fmt::format("nothing to compare: upright, {} {} after {} saved frames{}", program,
                                    upright.ending.describe(), upright.frames.size(), lastLinesOf(logOf(options, "0")));
  if (const std::optional<Finding> errors = findDriverErrors(upright)) message += "\n" + errors->reason;
  if (!upright.usedSwivel) message += "\n" + launcher::describeUnused(options.launch);
  if (upright.frames.empty() && !std::getenv("DISPLAY")) {
    message += "\nDISPLAY is not set. If it needs a window, use: xvfb-run -a swivel sweep ...";
  }
  throw std::runtime_error(message);
}

std::vector<OrientationChange> rotationsOf(const Options& options) {
  std::vector<std::string> complaints;
  const auto given = [&](std::string_view name) {
    return name == "SWIVEL_ORIENTATION_CHANGES" ? options.launch.orientationChanges.c_str() : nullptr;
  };
  return parseSettings(given, complaints).orientationChanges;
}

// As --size takes it.
std::string sizeOf(const SavedFrame& frame, int degrees) {
  const client::Picture picture = client::readPng(frame.path);
  const auto [width, height] = client::rotated(VkExtent2D{picture.width, picture.height}, degrees);
  return fmt::format("{}x{}", width, height);
}

bool isBlank(const SavedFrame& frame) {
  const client::Picture picture = client::readPng(frame.path);
  return std::equal(picture.bytes.begin() + picture.texelSize, picture.bytes.end(), picture.bytes.begin());
}

class Sweep {
 public:
  Sweep(Options options, std::optional<Recording> known) : options_(std::move(options)) {
    addUpright("0", known ? std::move(*known) : recordUpright(options_));
    options_.launch.limit = int(upright().frames.size());
    for (const char* degrees : {"90", "180", "270"}) add(degrees, recordRun(options_, degrees, degrees));
    if (!options_.launch.orientationChanges.empty()) addTurningRun();
  }

  // Whether wrong pixels can be blamed on orientation: they cannot if two upright runs differ too.
  bool isConclusive() const {
    const auto hasWrongPixels = [](const Run& run) {
      return std::ranges::any_of(run.judgement.findings, &Finding::isPixelsOnly);
    };
    if (std::ranges::none_of(runs_, hasWrongPixels)) return true;
    const Recording again = recordRun(options_, "0-again", "0");
    return again.frames.size() == upright().frames.size() && judge({upright()}, again, options_.rules).identical;
  }

  void forgetWrongPixels() {
    for (Run& run : runs_) std::erase_if(run.judgement.findings, [](const Finding& it) { return it.isPixelsOnly; });
    arePixelsJudged_ = false;
  }

  bool passes() const {
    return std::ranges::all_of(runs_, [](const Run& run) { return run.judgement.passes(); });
  }

  bool report() const {
    for (const Run& run : runs_) reportRun(run);
    for (const std::string& warning : warnings()) fmt::print("Warning: {}\n", warning);
    const std::string path = reportOf(options_);
    reports::writeReport(path, reports::htmlReport(page()));
    fmt::print("Report: {}\n", path);
    fmt::print("{}. Contact sheet: {}\n", passes() ? "PASS" : "FAIL", writeSheet());
    return passes();
  }

  Outcome outcome() const {
    Outcome outcome{.sheet = writeSheet()};
    for (const Run& run : runs_) outcome.runs.emplace_back(run.name, run.judgement);
    return outcome;
  }

 private:
  const Recording& upright() const { return runs_.front().recording; }

  std::string writeSheet() const {
    const std::string sheet = options_.output + "/contact-sheet.png";
    client::writePng(sheet, drawSheet(sheetEntries(), options_.rules.strictness));
    return sheet;
  }

  const Recording& addUpright(const std::string& name, Recording recording) {
    Run& run = runs_.emplace_back(Run{.name = name, .recording = std::move(recording), .isUpright = true});
    if (const std::optional<Finding> errors = findDriverErrors(run.recording)) run.judgement.findings = {*errors};
    return run.recording;
  }

  void add(const std::string& name, Recording recording, const Recording* swapped = nullptr) {
    Judgement judgement = judge({upright(), swapped}, recording, options_.rules);
    runs_.push_back({name, std::move(recording), std::move(judgement), false, swapped});
  }

  // Null if no frame needs it.
  const Recording* addSwappedRun(const Recording& turning) {
    const auto position = size_t(std::ranges::find_if(turning.frames, isDrawnSideways) - turning.frames.begin());
    if (position >= std::min(turning.frames.size(), upright().frames.size())) return nullptr;
    Options swapped = options_;
    swapped.launch.surfaceSize = sizeOf(upright().frames[position], 90);
    if (swapped.launch.surfaceSize == sizeOf(upright().frames[position], 0)) return nullptr;
    return &addUpright("swapped", recordRun(swapped, "swapped", "0"));
  }

  void addTurningRun() {
    Options sized = options_;
    // A headless surface gets its size from its first frame, which is too late for a rotation that comes before it.
    const std::vector<OrientationChange> changes = rotationsOf(options_);
    if (!changes.empty() && changes.front().frame == 1) sized.launch.surfaceSize = sizeOf(upright().frames.front(), 0);
    Recording turning = recordRun(sized, "turning", "0", options_.launch.orientationChanges);
    const Recording* swapped = addSwappedRun(turning);
    add("turning", std::move(turning), swapped);
    const auto isRotated = [](const SavedFrame& frame) {
      return frame.orientation != 0 || frame.knownOrientation != 0;
    };
    if (passes() && std::ranges::none_of(runs_.back().recording.frames, isRotated)) {
      throw std::runtime_error("--turn does not rotate any frame that is compared: rotate sooner, or raise --limit");
    }
  }

  std::string describePass(const Run& run) const {
    if (!arePixelsJudged_) return "pixels not compared";
    return run.judgement.identical ? "identical to upright" : "the same as upright, but for rounding and edges";
  }

  void reportRun(const Run& run) const {
    const size_t count = run.recording.frames.size();
    if (run.isUpright && run.judgement.passes()) {
      fmt::print("{:>7}  {} frame{} to compare with\n", run.name, count, count == 1 ? "" : "s");
    } else {
      fmt::print("{:>7}  {}  {}: {}\n", run.name, run.judgement.passes() ? "ok  " : "FAIL",
                 run.isUpright ? "upright" : describeRotation(run.recording),
                 run.judgement.passes() ? describePass(run) : run.judgement.findings.front().reason);
    }
    for (size_t index = 1; index < run.judgement.findings.size(); ++index) {
      fmt::print("{:15}{}\n", "", run.judgement.findings[index].reason);
    }
    if (&run == &runs_.front() || run.recording.ending.status() == 0) return;
    if (const std::string lines = lastLinesOf(logOf(options_, run.name)); !lines.empty()) {
      fmt::print("{:15}its output ends with:{}\n", "", lines);
    }
  }

  std::vector<std::string> warnings() const {
    std::vector<std::string> warnings;
    if (!arePixelsJudged_) warnings.emplace_back("two upright runs differ even on a fixed clock.");
    if (std::ranges::all_of(upright().frames, isBlank)) {
      warnings.emplace_back("these frames are blank, so they prove little. --skip reaches later ones.");
    }
    for (const OrientationChange& change : rotationsOf(options_)) {
      if (change.frame < upright().frames.back().number) continue;
      warnings.push_back(
          fmt::format("no frame follows the rotation at frame {}, so it proves little. Raise --limit.", change.frame));
      break;
    }
    return warnings;
  }

  static reports::Badge badgeOf(bool passes) {
    return passes ? reports::Badge{"passed", reports::Tone::Good} : reports::Badge{"failed", reports::Tone::Bad};
  }

  // It shows the frame where the run went wrong, or else the last.
  reports::PageItem itemOf(const Run& run) const {
    std::vector<std::string> reasons;
    for (const Finding& finding : run.judgement.findings) reasons.push_back(finding.reason);
    reports::PageItem item{.id = run.name,
                           .title = std::isdigit(run.name.back()) ? run.name + " degrees" : run.name,
                           .badge = badgeOf(reasons.empty()),
                           .facts = {{"Rotation", run.isUpright ? "upright" : describeRotation(run.recording)},
                                     {"Log", logOf(options_, run.name)}},
                           .text = reasons.empty() ? describePass(run) : reports::joined(reasons, "\n")};
    if (run.isUpright) return item;
    const FramePair frame =
        wrongFrameOf(run).value_or(pairAt({upright(), run.swapped}, run.recording, upright().frames.size() - 1));
    item.outputs.push_back(outputOf(fmt::format("Frame {}", frame.number), frame, options_.rules.strictness));
    return item;
  }

  reports::Page page() const {
    reports::Page page{.command = "swivel sweep",
                       .title = "Orientations",
                       .badge = badgeOf(passes()),
                       .summary = fmt::format("Each run is compared with {} of the upright one.",
                                              reports::counted(upright().frames.size(), "frame")),
                       .facts = {{"Command", reports::joined(options_.launch.command, " ")}}};
    for (const std::string& warning : warnings()) page.facts.push_back({"Warning", warning});
    for (const Run& run : runs_) {
      if (!run.isUpright || !run.judgement.passes()) page.items.push_back(itemOf(run));
    }
    return page;
  }

  // A run is shown at the frame where it went wrong. The others join the first such frame, or else show their last.
  std::vector<SheetEntry> sheetEntries() const {
    const std::vector<SavedFrame>& frames = upright().frames;
    size_t common = frames.size() - 1;
    for (const Run& run : runs_) {
      if (const std::optional<FramePair> wrong = wrongFrameOf(run)) {
        common =
            std::min(common, size_t(std::ranges::find(frames, wrong->expected, &SavedFrame::path) - frames.begin()));
      }
    }
    std::vector<SheetEntry> entries;
    for (const Run& run : runs_) {
      if (run.isUpright && run.judgement.passes()) continue;
      const References references{run.isUpright ? run.recording : upright(), run.swapped};
      const size_t position = run.swapped ? frames.size() - 1 : common;
      entries.push_back({captionOf(run), wrongFrameOf(run).value_or(pairAt(references, run.recording, position)),
                         run.judgement.passes() ? "" : run.judgement.findings.front().label});
    }
    return entries;
  }

  static std::optional<FramePair> wrongFrameOf(const Run& run) {
    const auto finding =
        std::ranges::find_if(run.judgement.findings, [](const Finding& it) { return it.frame.has_value(); });
    return finding == run.judgement.findings.end() ? std::nullopt : finding->frame;
  }

  static std::string captionOf(const Run& run) {
    std::string caption = run.name;
    if (std::isdigit(caption.back())) caption += reports::kDegreeSign;
    if (run.isUpright || run.recording.frames.empty()) return caption;
    return caption + (preRotates(run.recording) ? " pre-rotated" : " composited");
  }

  Options options_;
  // They refer to one another's recordings.
  std::deque<Run> runs_;
  bool arePixelsJudged_ = true;
};

Sweep sweepUntilConclusive(Options options, std::optional<Recording> upright = {}) {
  Sweep attempt(options, std::move(upright));
  if (attempt.isConclusive()) return attempt;
  if (!options.launch.fixedClock) {
    fmt::print("Two upright runs differ, so the application may animate by the clock. Again, with --fixed-clock.\n");
    options.launch.fixedClock = true;
    return sweepUntilConclusive(options);
  }
  attempt.forgetWrongPixels();
  if (!attempt.passes()) return attempt;
  throw std::runtime_error(fmt::format(
      "cannot tell: two upright runs ({0}/0 and {0}/0-again) differ even on a fixed clock. Seed the application's "
      "random numbers, --skip the frames in which it loads, or tolerate some pixels with --allow and --allow-patch",
      options.output));
}

}  // namespace

void ignoreInheritedSettings() {
  for (const char* name : {"SWIVEL_ORIENTATION_CHANGES", "SWIVEL_FRAME_SKIP"}) unsetenv(name);
}

bool sweep(const Options& options) {
  ignoreInheritedSettings();
  // A sweep that cannot tell must not leave an earlier verdict behind.
  std::remove(reportOf(options).c_str());
  const DisplayHold hold;
  return sweepUntilConclusive(options).report();
}

Outcome sweepFrom(Recording upright, const Options& options) {
  upright.frames.resize(std::min(upright.frames.size(), size_t(options.launch.limit)));
  return sweepUntilConclusive(options, std::move(upright)).outcome();
}

}  // namespace swivel::sweep
