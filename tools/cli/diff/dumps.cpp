#include "tools/cli/diff/dumps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "dump/folder.hpp"
#include "tools/cli/diff/reference.hpp"
#include "tools/lib/client/progress.hpp"
#include "tools/lib/reports/dumps.hpp"
#include "tools/lib/reports/text.hpp"

namespace swivel::diff {
namespace {

using dump::Entry;
using dump::Output;
using dump::printable;
using reports::ComparedCommand;
using reports::Outcome;

// Enough for each image of a swapchain.
constexpr size_t kMostEarlierPictures = 6;

// Either may be null.
struct Pair {
  const Entry* a = nullptr;
  const Entry* b = nullptr;

  const Entry& any() const { return a ? *a : *b; }
};

// A command and its 2 form do the same, and so do the ways to begin a pass.
std::string_view kindOf(const Entry& entry) {
  std::string_view name = entry.command;
  if (name.starts_with("vkCmdBeginRender")) return "vkCmdBeginRender";
  return name.substr(0, name.size() - name.ends_with('2'));
}

void markDifferent(ComparedCommand& command, const std::string& fact) {
  if (command.outcome != Outcome::Different) command.fact = fact;
  command.outcome = Outcome::Different;
}

// The layer says when it could not capture everything.
void lacks(const Entry& entry, const std::string& fact, ComparedCommand& command) {
  entry.omitted.empty() ? markDifferent(command, fact) : void(command.outcome = Outcome::NotJudged);
}

class DumpComparison {
 public:
  // `root` is the folder of A's first process.
  DumpComparison(const dump::Reader& a, const dump::Reader& b, const std::string& root, int process,
                 const Options& options, Findings& findings)
      : a_(a),
        b_(b),
        process_(process),
        options_(options),
        findings_(findings),
        reference_(a, root, process, options) {}

  void run() {
    const std::vector<Pair> pairs = selectedPairs();
    // Of commands, and of draws.
    std::array<size_t, 2> differing{};
    client::Progress progress("Comparing", pairs.size());
    for (const Pair& pair : pairs) {
      progress.show(&pair - pairs.data(), fmt::format("command {}", pair.any().number));
      ComparedCommand command = compared(pair);
      differing[command.draw != 0] += command.outcome == Outcome::Different;
      if (!findings_.add(std::move(command), describe(pair.any()))) continue;
      if (!options_.explains) return;
      explainFirst(pair);
    }
    progress.clear();
    if (differing[0] + differing[1] == 0) requireConclusive();
    const size_t draws = std::ranges::count_if(pairs, [](const Pair& pair) { return pair.any().draw != 0; });
    const size_t commands = pairs.size() - draws;
    findings_.inspection.summary =
        commands != 0 && draws != 0 && differing[0] + differing[1] != 0
            ? fmt::format("differences in {} of {} and {} of {}", differing[0], reports::counted(commands, "command"),
                          differing[1], reports::counted(draws, "draw"))
            : summaryOf({a_.folder(), b_.folder()}, differing[0] + differing[1],
                        reports::countedEntries(commands, draws), options_);
  }

 private:
  std::vector<Pair> selectedPairs() const {
    std::map<std::pair<int64_t, int64_t>, Pair> byOrder;
    // Presented frames are paired by their own numbers, however many commands it took to make them.
    const bool byFrame = !options_.selection.image.empty() && isSelected(dump::kFrameName, options_.selection);
    const auto add = [&](const dump::Reader& dump, const Entry* Pair::* side) {
      for (const Entry& entry : dump.manifest().entries) {
        if (!byFrame) byOrder[entry.order()].*side = &entry;
        if (byFrame && findOutput(entry, dump::kFrameName)) byOrder[{entry.frame, 0}].*side = &entry;
      }
    };
    add(a_, &Pair::a);
    add(b_, &Pair::b);
    std::vector<Pair> pairs;
    for (const auto& [order, pair] : byOrder) {
      // Draws are dumped only on request, and their pass stands for them.
      const bool isLoneDraw = pair.any().draw != 0 && !(pair.a && pair.b) && options_.selection.draw == 0;
      if (isSelected(pair.any(), options_.selection) && !isLoneDraw) pairs.push_back(pair);
    }
    return pairs;
  }

  ComparedCommand compared(const Pair& pair) {
    const Entry& entry = pair.any();
    ComparedCommand command{entry.number, entry.draw, entry.frame, process_, entry.command, entry.labels};
    if (!pair.a || !pair.b) {
      markDifferent(command, fmt::format("it is missing from {}", printable((pair.a ? b_ : a_).folder())));
    } else if (kindOf(*pair.a) != kindOf(*pair.b)) {
      markDifferent(command, fmt::format("in B it is {}", describe(*pair.b)));
    } else {
      compareOutputs(pair, command);
    }
    return command;
  }

  void compareOutputs(const Pair& pair, ComparedCommand& command) {
    const auto isWanted = [&](const Output& output) {
      return command.outcome != Outcome::Different && isSelected(output.name, options_.selection);
    };
    for (const Output& output : pair.a->outputs) {
      if (isWanted(output)) compareOutput(pair, output, command);
    }
    for (const Output& output : pair.b->outputs) {
      if (isWanted(output) && !findOutput(*pair.a, output.name))
        lacks(*pair.a, "only B writes " + printable(output.name), command);
    }
    if (const Entry& partial = pair.b->omitted.empty() ? *pair.a : *pair.b;
        command.outcome == Outcome::NotJudged && !partial.omitted.empty()) {
      command.fact = printable(partial.omitted.front());
    }
  }

  void compareOutput(const Pair& pair, const Output& inA, ComparedCommand& command) {
    const Output* inB = findOutput(*pair.b, inA.name);
    if (!inB) return lacks(*pair.b, "only A writes " + printable(inA.name), command);
    hasCompared_ = true;
    Background background = reference_.backgroundOf(*pair.a, inA);
    background.loadEarlier = [&] { return loadEarlier(*pair.b, *inB); };
    const Verdict verdict(subjectOf(a_, *pair.a, inA, options_.upright), subjectOf(b_, *pair.b, *inB, options_.upright),
                          options_, options_.selection.image.empty() ? Scope::WholeDump : Scope::ChosenPicture,
                          std::move(background));
    findings_.add(command, verdict, options_);
    if (command.outputs.back().outcome == Outcome::Allowed || command.outputs.back().outcome == Outcome::NotJudged)
      reference_.carry(inA, verdict);
    if (const std::string fact = layoutDifference(inA, *inB); !fact.empty()) {
      command.fact = fact;
      command.outcome = Outcome::Different;
    }
  }

  std::vector<Subject> loadEarlier(const Entry& entry, const Output& output) const {
    std::vector<Subject> earlier;
    for (const Entry* old = &entry; old != b_.manifest().entries.data() && earlier.size() < kMostEarlierPictures;) {
      const Output* own = findOutput(*--old, output.name);
      // A pass's own draws lead up to it.
      if (own && hasSameShape(*own, output) && (entry.draw != 0 || old->draw == 0))
        earlier.push_back(subjectOf(b_, *old, *own, options_.upright));
    }
    return earlier;
  }

  std::string layoutDifference(const Output& a, const Output& b) const {
    // An application picks its formats from those that the device has.
    if (a.format != b.format && !(options_.hardware && a.isPicture() && b.isPicture())) return "the formats differ";
    if (a.bufferOffset != b.bufferOffset) {
      return fmt::format("A writes at offset {}, and B at {}", a.bufferOffset.value_or(0), b.bufferOffset.value_or(0));
    }
    if (a.transform != b.transform) {
      if (options_.upright) return {};
      return fmt::format("A's transform is {} degrees, and B's {}; --upright undoes both", a.transform.degrees(),
                         b.transform.degrees());
    }
    if (a.region.left == b.region.left && a.region.top == b.region.top) return {};
    return fmt::format("A writes at ({}, {}), and B at ({}, {})", a.region.left, a.region.top, b.region.left,
                       b.region.top);
  }

  void explainFirst(const Pair& pair) {
    const Entry& entry = pair.any();
    findings_.first().shaders = listingsOf(pair.a ? a_ : b_, entry);
    if (findings_.first().outputs.empty() || findings_.first().outputs.back().outcome != Outcome::Different) return;
    if (pair.a->shaders != pair.b->shaders) findings_.lines.emplace_back("its shaders differ");
    if (entry.firstDraw != entry.lastDraw && options_.estimates) {
      findings_.lines.push_back(
          fmt::format("to find the draw: swivel run --dump DIR --commands {} --draws {}-{} -- APP...", entry.number,
                      entry.firstDraw, entry.lastDraw));
    }
  }

  // Two dumps can agree just because they hold too little.
  void requireConclusive() const {
    // This throws, with the reason why nothing is selected.
    if (!hasCompared_) selectedSubject(a_, options_.selection, false);
    if (options_.selection.command != 0 || options_.selection.draw != 0) return;
    for (const dump::Reader* dump : {&a_, &b_}) {
      if (dump->manifest().status != dump::Status::Stopped) continue;
      throw std::runtime_error(
          fmt::format("the dumps agree as far as they go, but {} is cut short", printable(dump->folder())));
    }
  }

  const dump::Reader& a_;
  const dump::Reader& b_;
  int process_;
  const Options& options_;
  Findings& findings_;
  Reference reference_;
  bool hasCompared_ = false;
};

void compareLaterProcesses(const dump::Reader& a, const dump::Reader& b, const Options& options, Findings& findings) {
  for (int process = 2; findings.isSame(); ++process) {
    const bool inA = dump::holdsProcess(a.folder(), process);
    const bool inB = dump::holdsProcess(b.folder(), process);
    if (!inA && !inB) return;
    findings.lines.push_back(findings.inspection.summary);
    if (inA != inB) {
      findings.inspection.summary = "the runs have different processes";
      findings.add({.process = process, .name = fmt::format("process-{}", process), .outcome = Outcome::Different},
                   fmt::format("only {} has process-{}", printable((inA ? a : b).folder()), process));
      return;
    }
    const dump::Reader ofA = reports::openDump(dump::folderOfProcess(a.folder(), process));
    const dump::Reader ofB = reports::openDump(dump::folderOfProcess(b.folder(), process));
    DumpComparison(ofA, ofB, a.folder(), process, options, findings).run();
  }
}

}  // namespace

Findings compareDumps(const dump::Reader& a, const dump::Reader& b, const Options& options) {
  Findings findings;
  if (options.hardware && options.estimates && !hasVariants(a.folder())) {
    findings.lines.push_back(fmt::format(
        "note: {} has no variants, so coverage and filtering are only estimated; swivel compare --board measures them",
        printable(a.folder())));
  }
  DumpComparison(a, b, a.folder(), 1, options, findings).run();
  if (options.selection == Selection()) {
    compareLaterProcesses(a, b, options, findings);
  } else if (findings.isSame() && (dump::holdsProcess(a.folder(), 2) || dump::holdsProcess(b.folder(), 2))) {
    findings.lines.emplace_back(
        "note: the flags pick from the first process only; to compare the next, name its folder process-2");
  }
  return findings;
}

}  // namespace swivel::diff
