#include "tools/lib/reports/result.hpp"

#include <algorithm>

namespace swivel::reports {

const char* nameOf(Status status) {
  return status == Status::Passed ? "passed" : status == Status::Failed ? "failed" : "skipped";
}

void Tally::add(const Result& result) {
  ++(result.status == Status::Passed ? passed : result.status == Status::Failed ? failed : skipped);
  seconds += result.seconds;
}

const Cause* Run::causeOf(size_t entry) const {
  const auto found =
      std::ranges::find_if(causes, [&](const Cause& cause) { return std::ranges::count(cause.entries, entry) != 0; });
  return found == causes.end() ? nullptr : &*found;
}

std::vector<Group> Run::groups() const {
  std::vector<Group> groups;
  for (const Entry& entry : entries) {
    auto group = std::ranges::find(groups, entry.group(), &Group::name);
    if (group == groups.end()) group = groups.insert(group, {entry.group()});
    group->entries.push_back(&entry);
    group->tally.add(entry.result);
  }
  return groups;
}

Tally Run::tally() const {
  Tally tally;
  for (const Entry& entry : entries) tally.add(entry.result);
  return tally;
}

std::string Run::verdict() const {
  const Tally all = tally();
  return all.failed != 0 ? "failed" : all.passed != 0 ? "passed" : "not supported";
}

}  // namespace swivel::reports
