#include "check/timelines.hpp"

#include <algorithm>

namespace swivel::check {

Clock Timelines::clockOf(Timeline timeline) {
  Clock& awaited = awaited_[timeline];
  // Otherwise every swapchain image that there ever was would stay in it.
  std::erase_if(awaited, [&](const auto& each) { return !isInFlight(Stamp{each.first, each.second}); });
  Clock clock = awaited;
  clock[timeline] = lastSequence_;
  return clock;
}

void Timelines::wait(Timeline timeline, const Clock& clock) {
  Clock& own = timeline == kHost ? seenByHost_ : awaited_[timeline];
  for (const auto& [other, sequence] : clock) own[other] = std::max(own[other], sequence);
}

bool Timelines::isInFlight(Stamp stamp) const {
  if (stamp.timeline == kHost) return false;
  const auto seen = seenByHost_.find(stamp.timeline);
  return seen == seenByHost_.end() || seen->second < stamp.sequence;
}

bool Timelines::isInFlight(const Clock& clock) const {
  return std::ranges::any_of(clock, [&](const auto& each) { return isInFlight(Stamp{each.first, each.second}); });
}

}  // namespace swivel::check
