#include "tools/cli/compare/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "dump/folder.hpp"
#include "tools/cli/compare/disk.hpp"
#include "tools/cli/compare/runs.hpp"
#include "tools/cli/diff/dumps.hpp"
#include "tools/lib/client/drivers.hpp"
#include "tools/lib/reports/dumps.hpp"

namespace swivel::compare {
namespace {

namespace fs = std::filesystem;
using diff::Findings;
using dump::printable;
using reports::ComparedCommand;

// A run dumps no more draws than these, and the one before them.
constexpr int64_t kMostDraws = 4;
constexpr const char* kAfterTheDraws = "its last draw is right, so check what follows: clears, resolves and the store";

// What dumping some draws has shown. An empty draw has no entry, and the layer cannot capture every other.
enum class Probe : uint8_t { Right, Wrong, Empty, Omitted };

struct Folders {
  std::string reference, actual;
};

std::string rangeOf(int64_t first, int64_t last) { return fmt::format("{}-{}", first, last); }

std::string shellWordsOf(const std::vector<std::string>& words) {
  std::string text;
  for (const std::string& word : words) text += (text.empty() ? "" : " ") + client::shellWord(word);
  return text;
}

std::string launchOptionsOf(const launcher::Launch& launch) {
  std::string text = " --fixed-clock";
  if (!launch.orientation.empty()) text += " --orientation " + launch.orientation;
  if (!launch.surfaceSize.empty()) text += " --size " + launch.surfaceSize;
  if (const auto profile = launch.settings.find("SWIVEL_PROFILE");
      profile != launch.settings.end() && !profile->second.empty()) {
    text += " --profile " + client::shellWord(profile->second);
  }
  return text;
}

// What the board dumped, and the command that it stopped in.
Extent extentOf(const dump::Reader& board) {
  const std::vector<dump::Entry>& entries = board.manifest().entries;
  const bool isUnfinished = board.manifest().status == dump::Status::Unfinished;
  if (entries.empty() && !isUnfinished) throw std::runtime_error(printable(board.folder()) + " holds no commands");
  if (entries.empty()) return {.commands = "1", .frame = 1};
  Extent extent{.commands = rangeOf(entries.front().number, entries.back().number + isUnfinished),
                .frame = entries.back().frame + isUnfinished};
  if (dump::holdsProcess(board.folder(), 2)) extent.commands.clear();
  const auto isDraw = [](const dump::Entry& entry) { return entry.draw != 0; };
  if (const auto first = std::ranges::find_if(entries, isDraw); first != entries.end())
    extent.draws = rangeOf(first->draw, std::find_if(entries.rbegin(), entries.rend(), isDraw)->draw);
  return extent;
}

bool differsInContents(const Findings& findings) { return !findings.isSame() && findings.first().fact.empty(); }

class Comparison {
 public:
  explicit Comparison(const Options& options)
      : options_(options),
        runs_(options),
        diff_(options.diff),
        whole_{inFolder("reference"), options.board.empty() ? inFolder("actual") : options.board},
        draws_{inFolder("draws/reference"), inFolder("draws/actual")} {
    diff_.hardware = true;
    diff_.estimates = false;
    diff_.heatMap = inFolder("heat-map.png");
    if (diff_.html.empty()) diff_.html = inFolder("report.html");
    diff_.launchOptions = launchOptionsOf(options.launch);
    diff_.application = shellWordsOf(options.launch.command);
    for (const std::string& old : {diff_.heatMap, inFolder("report.html"), inFolder("trace.txt")}) fs::remove(old);
  }

  bool run() {
    Extent extent{options_.commands, {}, options_.launch.limit == 0 ? 0 : options_.launch.skip + options_.launch.limit};
    std::string failure;
    removeOldDumps();
    if (options_.board.empty()) {
      failure = runs_.onBoard(whole_.actual, extent);
    } else {
      extent = extentOf(dump::Reader(options_.board));
    }
    runs_.onSwivel(whole_.reference, extent, whole_.actual);
    Findings findings = judgeWhole(extent);
    if (!failure.empty() && findings.isSame()) throw std::runtime_error(failure);
    if (!failure.empty()) findings.lines.push_back(failure);
    if (differsInContents(findings)) {
      narrow(findings);
      traceWorstPixel(findings);
    }
    findings.inspection.command = "swivel compare";
    findings.inspection.facts = {{"Driver", options_.board.empty() ? options_.driver : options_.board},
                                 {"Application", diff_.application}};
    diff::report(findings, diff_);
    return findings.isSame();
  }

 private:
  std::string inFolder(const std::string& name) const { return fs::path(options_.folder) / name; }

  void removeOldDumps() const {
    const auto isBoard = [&](const std::string& folder) {
      std::error_code ignored;
      return fs::equivalent(options_.board, folder, ignored);
    };
    if (isBoard(whole_.reference))
      throw std::runtime_error("the reference would replace the board's dump; choose another folder with -o");
    for (const std::string& old : {whole_.reference, draws_.reference, draws_.actual}) {
      if (!isBoard(old)) removeDump(old);
    }
  }

  Findings judge(const Folders& folders, bool explains) const {
    diff::Options options = diff_;
    options.explains = explains;
    const auto open = [&](const std::string& path) { return explains ? reports::openDump(path) : dump::Reader(path); };
    return diff::compareDumps(open(folders.reference), open(folders.actual), options);
  }

  // Variants are run only while something is left to forgive. Gives whether anything still is.
  bool runVariants(const Folders& folders, const Extent& extent, Findings findings, bool (*isWrong)(const Findings&)) {
    for (const Freedom freedom : kFreedoms) {
      if (!isWrong(findings)) return false;
      encodingError_ = std::max(encodingError_, findings.encodingError);
      // The commands before it need no more, unless they are another process's.
      Extent rest = extent;
      if (extent.commands.empty() && !dump::holdsProcess(folders.reference, 2))
        rest.commands = fmt::format("{}-", findings.first().number);
      runs_.onVariants(folders.reference, rest, freedom, encodingError_);
      findings = judge(folders, false);
    }
    return isWrong(findings);
  }

  Findings judgeWhole(const Extent& extent) {
    Findings exact = judge(whole_, false);
    std::string note;
    if (takesAnotherPath(exact)) {
      note = fmt::format(
          "note: from command {} on, the application gives the drivers different work, so only the "
          "presented frames are compared",
          exact.first().number);
      diff_.selection.image = dump::kFrameName;
      exact = judge(whole_, false);
    }
    runVariants(whole_, extent, std::move(exact), differsInContents);
    Findings findings = judge(whole_, true);
    if (!note.empty()) findings.lines.insert(findings.lines.begin(), note);
    return findings;
  }

  // It may upload a texture in another way, for example.
  bool takesAnotherPath(const Findings& findings) const {
    if (findings.isSame() || findings.first().process != 1 || !findings.first().fact.starts_with("in B it is"))
      return false;
    const auto presents = [](const dump::Entry& entry) { return diff::findOutput(entry, dump::kFrameName) != nullptr; };
    return std::ranges::any_of(dump::Reader(whole_.actual).manifest().entries, presents);
  }

  // Dumps only these draws of the pass.
  Probe probe(const dump::Entry& pass, int64_t first, int64_t last) {
    const Extent extent{std::to_string(pass.number), rangeOf(first, last), pass.frame, false};
    runs_.onBoard(draws_.actual, extent);
    runs_.onSwivel(draws_.reference, extent, draws_.actual);
    const auto hasWrongDraw = [](const Findings& found) { return differsInContents(found) && found.first().draw != 0; };
    if (runVariants(draws_, extent, judge(draws_, false), hasWrongDraw)) return Probe::Wrong;
    const dump::Reader actual(draws_.actual);
    const std::vector<dump::Entry>& entries = actual.manifest().entries;
    const auto isOmitted = [](const dump::Entry& entry) {
      return entry.draw != 0 && !entry.omitted.empty() && entry.outputs.empty();
    };
    if (std::ranges::any_of(entries, isOmitted)) return Probe::Omitted;
    return !entries.empty() && entries.front().draw != 0 ? Probe::Right : Probe::Empty;
  }

  // Judges a draw at or near the middle, and keeps the side that has the fault. False if it can judge none.
  bool halve(const dump::Entry& pass, int64_t& first, int64_t& last) {
    const int64_t middle = (first + last) / 2;
    for (int64_t step = 0; step < last - first; step = step > 0 ? -step : std::max<int64_t>(-2 * step, 1)) {
      const int64_t draw = middle + step;
      const Probe found = draw >= first && draw < last ? probe(pass, draw, draw) : Probe::Empty;
      if (found == Probe::Wrong) last = draw;
      if (found == Probe::Right) first = draw + 1;
      if (found == Probe::Wrong || found == Probe::Right) return true;
    }
    return false;
  }

  void narrow(Findings& findings) {
    const ComparedCommand& wrong = findings.first();
    const dump::Reader reference(dump::folderOfProcess(whole_.reference, wrong.process));
    const dump::Entry* pass = diff::findEntry(reference, {wrong.number, INT64_MAX});
    if (wrong.draw != 0 || !pass || pass->firstDraw == 0) return;
    if (!options_.board.empty() || dump::holdsProcess(whole_.reference, 2)) return suggestDraws(findings, *pass);

    // A fault that shows at the end of the pass has been there since its draw, so bisection finds it.
    int64_t first = pass->firstDraw;
    int64_t last = pass->lastDraw;
    bool isStuck = false;
    while (last - first >= kMostDraws && !isStuck) isStuck = !halve(*pass, first, last);
    const Probe found = isStuck ? Probe::Omitted : probe(*pass, std::max(first - 1, pass->firstDraw), last);
    if (found == Probe::Wrong) return adopt(findings, judge(draws_, true));
    findings.lines.push_back(
        found == Probe::Omitted
            ? fmt::format(
                  "the fault is in draws {} to {}, or after them; those that would tell are empty, or cannot be dumped",
                  first, last)
            : kAfterTheDraws);
  }

  // Puts the draws before their pass, and makes the wrong one the first difference.
  static void adopt(Findings& findings, Findings draws) {
    std::vector<ComparedCommand>& added = draws.inspection.commands;
    std::erase_if(added, [](const ComparedCommand& command) { return command.draw == 0; });
    std::vector<ComparedCommand>& commands = findings.inspection.commands;
    const size_t at = findings.inspection.firstDifference.value();
    commands.insert(commands.begin() + ptrdiff_t(at), std::move_iterator(added.begin()),
                    std::move_iterator(added.end()));
    findings.inspection.firstDifference = at + draws.inspection.firstDifference.value();
    findings.lines = std::move(draws.lines);
  }

  // The user takes the next step of the bisection, on the board.
  void suggestDraws(Findings& findings, const dump::Entry& pass) const {
    int64_t first = pass.firstDraw;
    for (const ComparedCommand& command : findings.inspection.commands) {
      if (command.number == pass.number && command.draw != 0) first = command.draw + 1;
    }
    if (first > pass.lastDraw) {
      findings.lines.emplace_back(kAfterTheDraws);
      return;
    }
    findings.lines.push_back(fmt::format(
        "to find the draw, dump on the board again: swivel run --icd system --fixed-clock --dump DIR --limit {} "
        "--commands {} --draws {} -- {}",
        pass.frame, pass.number, rangeOf(first, pass.lastDraw), diff_.application));
  }

  void traceWorstPixel(Findings& findings) const {
    ComparedCommand& wrong = findings.first();
    const std::optional<NativePoint> pixel = wrong.outputs.back().worst;
    if (!pixel || wrong.traceCommand.empty() || wrong.outputs.back().name == dump::kFrameName) return;
    const std::string path = inFolder("trace.txt");
    std::string text = runs_.trace(wrong.number, wrong.draw, *pixel, path);
    if (text.empty()) return;
    wrong.traces.push_back({*pixel, std::move(text)});
    findings.lines.push_back("its trace: " + printable(path));
  }

  const Options& options_;
  Runs runs_;
  diff::Options diff_;
  Folders whole_;
  // Of the last probe.
  Folders draws_;
  double encodingError_ = 0;
};

}  // namespace

bool run(const Options& options) {
  // Keeps the report in order with the messages on standard error.
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  return Comparison(options).run();
}

}  // namespace swivel::compare
