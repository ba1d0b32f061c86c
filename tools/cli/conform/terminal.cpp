#include "tools/cli/conform/terminal.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <span>

#include "tools/lib/reports/text.hpp"

namespace swivel::conform {

using namespace reports;

namespace {

constexpr size_t kMostFailuresPerCause = 5;
constexpr size_t kMostReasons = 8;

void printCause(const Run& run, const Cause& cause) {
  fmt::print("\nLikely cause of {}: {}.\n  {}\n", counted(cause.entries.size(), "failure"), cause.title, cause.advice);
  const size_t shown = std::min(cause.entries.size(), kMostFailuresPerCause);
  for (const size_t index : std::span(cause.entries).first(shown)) {
    const Entry& entry = run.entries[index];
    fmt::print("  FAIL {}: {}\n", entry.name, printable(firstLine(entry.result.message)));
  }
  if (shown < cause.entries.size()) fmt::print("  and {} more, in the reports\n", cause.entries.size() - shown);
}

void printGroups(const Run& run) {
  fmt::print("\n{:<20}{:>8}{:>8}{:>9}\n", "", "passed", "failed", "skipped");
  for (const Group& group : run.groups()) {
    fmt::print("{:<20}{:>8}{:>8}{:>9}\n", group.name, group.tally.passed, group.tally.failed, group.tally.skipped);
  }
}

void printSkips(const Run& run) {
  std::map<std::string, size_t> counts;
  for (const Entry& entry : run.entries) {
    if (entry.result.status == Status::Skipped) ++counts[entry.result.message];
  }
  std::multimap<size_t, std::string, std::greater<>> reasons;
  for (const auto& [reason, count] : counts) reasons.emplace(count, reason);
  if (!reasons.empty()) fmt::print("\n");
  size_t shown = 0;
  for (const auto& [count, reason] : reasons) {
    if (shown++ < kMostReasons) fmt::print("{:>5} skipped: {}\n", count, printable(reason));
  }
  if (reasons.size() > kMostReasons) fmt::print("      and {} more reasons\n", reasons.size() - kMostReasons);
}

}  // namespace

void printFacts(const Run& run) {
  for (const Fact& fact : run.facts) fmt::print("{}: {}\n", fact.name, printable(fact.value));
  std::fflush(stdout);
}

void printSummary(const Run& run) {
  const Tally all = run.tally();
  for (const Cause& cause : run.causes) printCause(run, cause);
  if (all.skipped != all.total()) printGroups(run);
  printSkips(run);
  fmt::print("\nResult: {} ({} passed, {} failed, {} skipped, in {:.1f} s)\n", run.verdict(), all.passed, all.failed,
             all.skipped, all.seconds);
}

}  // namespace swivel::conform
