#include "tools/cli/diff/dumps.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "dump/folder.hpp"
#include "tools/cli/diff/verdict.hpp"
#include "tools/lib/client/progress.hpp"
#include "tools/lib/reports/dumps.hpp"

namespace swivel::diff {
namespace {

using dump::Entry;
using dump::Output;
using dump::printable;

// Either may be null.
struct Pair {
  const Entry* a = nullptr;
  const Entry* b = nullptr;

  const Entry& any() const { return a ? *a : *b; }
};

struct Difference {
  // What differs besides the contents of an output.
  std::string fact;
  std::optional<Verdict> verdict;
};

const Output* findOutput(const Entry& entry, const std::string& name) {
  const auto found = std::ranges::find(entry.outputs, name, &Output::name);
  return found != entry.outputs.end() ? &*found : nullptr;
}

// A command and its 2 form do the same, and so do the ways to begin a pass.
std::string_view kindOf(const Entry& entry) {
  std::string_view name = entry.command;
  if (name.starts_with("vkCmdBeginRender")) return "vkCmdBeginRender";
  return name.substr(0, name.size() - name.ends_with('2'));
}

class DumpComparison {
 public:
  DumpComparison(const dump::Reader& a, const dump::Reader& b, const Options& options)
      : a_(a), b_(b), options_(options) {}

  bool run() {
    const std::vector<Pair> pairs = selectedPairs();
    size_t differing = 0;
    client::Progress progress("Comparing", pairs.size());
    for (const Pair& pair : pairs) {
      progress.show(&pair - pairs.data(), fmt::format("command {}", pair.any().number));
      const std::optional<Difference> difference = differenceIn(pair);
      if (!difference || differing++ > 0) continue;
      progress.clear();
      report(pair, *difference);
    }
    progress.clear();
    if (differing == 0) requireConclusive();
    const size_t draws = std::ranges::count_if(pairs, [](const Pair& pair) { return pair.any().draw != 0; });
    const std::string compared = reports::countedEntries(pairs.size() - draws, draws);
    if (differing != 0) {
      fmt::print("differences in {} of {}\n", differing, compared);
    } else {
      fmt::print("{} and {} are the same{}: {}\n", printable(a_.folder()), printable(b_.folder()),
                 options_.tolerance > 0 || options_.depthTolerance > 0 ? " within the tolerance" : "", compared);
    }
    return differing == 0;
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

  std::optional<Difference> differenceIn(const Pair& pair) {
    if (!pair.a || !pair.b)
      return Difference{fmt::format("it is missing from {}", printable((pair.a ? b_ : a_).folder()))};
    if (kindOf(*pair.a) != kindOf(*pair.b)) return Difference{fmt::format("in B it is {}", describe(*pair.b))};
    const auto isWanted = [&](const Output& output) { return isSelected(output.name, options_.selection); };
    for (const Output& output : pair.a->outputs) {
      if (!isWanted(output)) continue;
      if (std::optional<Difference> difference = differenceIn(pair, output)) return difference;
    }
    for (const Output& output : pair.b->outputs) {
      if (isWanted(output) && !findOutput(*pair.a, output.name))
        return Difference{"only B writes " + printable(output.name)};
    }
    return std::nullopt;
  }

  std::optional<Difference> differenceIn(const Pair& pair, const Output& inA) {
    const Output* inB = findOutput(*pair.b, inA.name);
    if (!inB) return Difference{"only A writes " + printable(inA.name)};
    hasCompared_ = true;
    const Scope scope = options_.selection.image.empty() ? Scope::WholeDump : Scope::ChosenPicture;
    Difference difference{layoutDifference(inA, *inB),
                          Verdict(subjectOf(a_, *pair.a, inA, options_.upright),
                                  subjectOf(b_, *pair.b, *inB, options_.upright), options_, scope)};
    if (difference.fact.empty() && difference.verdict->isSame()) return std::nullopt;
    return difference;
  }

  std::string layoutDifference(const Output& a, const Output& b) const {
    if (a.format != b.format) return "the formats differ";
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

  void report(const Pair& pair, const Difference& difference) const {
    const Entry& entry = pair.any();
    fmt::print("first difference: {}\n", describe(entry));
    if (!difference.fact.empty()) fmt::print("{}\n", difference.fact);
    if (!difference.verdict || difference.verdict->isSame()) return;
    if (pair.a->shaders != pair.b->shaders) fmt::print("its shaders differ\n");
    difference.verdict->report();
    if (entry.firstDraw != entry.lastDraw) {
      fmt::print("to find the draw: swivel run --dump DIR --commands {} --draws {}-{} -- APP...\n", entry.number,
                 entry.firstDraw, entry.lastDraw);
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
  const Options& options_;
  bool hasCompared_ = false;
};

}  // namespace

bool compareDumps(const dump::Reader& a, const dump::Reader& b, const Options& options) {
  if (!DumpComparison(a, b, options).run()) return false;
  if (options.selection != Selection()) {
    if (dump::holdsProcess(a.folder(), 2) || dump::holdsProcess(b.folder(), 2))
      fmt::print("note: the flags pick from the first process only; to compare the next, name its folder process-2\n");
    return true;
  }
  for (int process = 2;; ++process) {
    const bool inA = dump::holdsProcess(a.folder(), process);
    if (inA != dump::holdsProcess(b.folder(), process)) {
      fmt::print("first difference: only {} has process-{}\n", printable((inA ? a : b).folder()), process);
      return false;
    }
    if (!inA) return true;
    const dump::Reader ofA = reports::openDump(dump::folderOfProcess(a.folder(), process));
    const dump::Reader ofB = reports::openDump(dump::folderOfProcess(b.folder(), process));
    if (!DumpComparison(ofA, ofB, options).run()) return false;
  }
}

}  // namespace swivel::diff
