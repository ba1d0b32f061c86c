#include "jit/load_groups.hpp"

#include <algorithm>
#include <span>

namespace swivel::jit {
namespace {

using namespace ir;

// The bytes between two loads this close are mapped, so a row may read them too.
constexpr int64_t kLargestGap = 64;
// More than this would not stay in registers if it were loaded at once.
constexpr int64_t kLargestRecord = 32;

struct Candidate {
  // The start of the range of code that it may move within, its kind, base, offset, guard and misalignment.
  std::array<uint32_t, 6> group;
  int64_t start;
  int64_t end;
  Id id;
  auto operator<=>(const Candidate&) const = default;
};

std::vector<Candidate> findCandidates(const Plan& plan) {
  std::vector<Candidate> candidates;
  Id lastControl = 0;
  Id lastChange = 0;
  for (Id id = 0; id < plan.size(); ++id) {
    const Instruction& load = plan.at(id);
    if (isControl(load.op)) lastControl = id;
    if (isControl(load.op) || hasEffect(load)) lastChange = id;
    if (load.op != Op::Load || load.bytes < 4 || plan.kindOf(id).addressing < Addressing::Indexed) continue;
    const auto start = int64_t(load.immediate);
    candidates.push_back({{isPure(load) ? lastControl : lastChange, load.flags, load.operands[kBase],
                           load.operands[kOffset], load.operands[kGuard], uint32_t(start & 3)},
                          start,
                          int64_t(load.immediate + load.bytes),
                          id});
  }
  std::sort(candidates.begin(), candidates.end());
  return candidates;
}

// Covers loads that are close together with rows that stay between the first and the last.
void cover(std::span<const Candidate> cluster, unsigned widest, LoadGroups& groups) {
  const int64_t low = cluster.front().start;
  int64_t high = low;
  for (const Candidate& load : cluster) high = std::max(high, load.end);
  const auto firstRow = uint32_t(groups.rows.size());
  while (!cluster.empty()) {
    const int64_t start = cluster.front().start;
    const auto countWithin = [&](unsigned words) {
      const auto beyond = [&](const Candidate& load) { return load.end > start + 4 * words; };
      return size_t(std::find_if(cluster.begin(), cluster.end(), beyond) - cluster.begin());
    };
    const bool wide = countWithin(widest) > countWithin(4) + 1 && high - low >= 4 * widest;
    const auto members = cluster.first(countWithin(wide ? widest : 4));
    int64_t end = start;
    for (const Candidate& load : members) end = std::max(end, load.end);
    unsigned words = wide ? widest : unsigned(end - start) / 4;
    if (words == 3 && high - low >= 16) words = 4;
    for (const Candidate& load : members) groups.rowOf[load.id] = uint32_t(groups.rows.size());
    groups.rows.push_back({uint64_t(std::min(start, high - 4 * words)), words, {uint32_t(groups.rows.size()), 1}});
    cluster = cluster.subspan(members.size());
  }
  if (high - low > kLargestRecord) return;
  const auto rows = std::span(groups.rows).subspan(firstRow);
  for (LoadGroups::Row& row : rows) row.record = {firstRow, uint32_t(rows.size())};
}

}  // namespace

LoadGroups::LoadGroups(const Plan& plan, unsigned widest) : rowOf(plan.size(), kNoRow) {
  const std::vector<Candidate> candidates = findCandidates(plan);
  const auto apart = [](const Candidate& a, const Candidate& b) {
    return a.group != b.group || b.start > a.end + kLargestGap;
  };
  for (auto first = candidates.begin(); first != candidates.end();) {
    auto last = std::adjacent_find(first, candidates.end(), apart);
    if (last != candidates.end()) ++last;
    cover({first, last}, widest, *this);
    first = last;
  }
}

}  // namespace swivel::jit
