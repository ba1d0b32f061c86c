#include "check/hazards.hpp"

namespace swivel::check {
namespace {

using Missing = Hazard::Missing;
using Role = Use::Role;

// These bound the time and memory of an application that never waits. What they drop can only be missed.
constexpr size_t kMostSteps = 16384;
constexpr size_t kMostEntries = 16;

bool isOfAttachment(Role role) {
  return role == Role::Load || role == Role::Attachment || role == Role::Drawn || role == Role::Resolve ||
         role == Role::Store;
}

bool isOrderedImplicitly(const Use& earlier, const Use& later) {
  if (earlier.operation == later.operation) return true;
  if (earlier.role == Role::Atomic && later.role == Role::Atomic) return true;
  if (earlier.role == Role::Transition && later.role == Role::Transition) return earlier.timeline == later.timeline;
  // An image is often given its first layout before it has any memory.
  if (earlier.role == Role::Transition && later.role == Role::Bind) return true;
  const bool sharePass = later.pass != 0 && earlier.pass == later.pass;
  // A feedback loop.
  const bool isShaderRead = later.role == Role::Input || (later.role == Role::Plain && !later.writes());
  if (earlier.role == Role::Drawn && isShaderRead && sharePass && earlier.subpass == later.subpass) return false;
  // Otherwise such a read is ordered as its attachment's own accesses are.
  if (earlier.role == Role::Input || later.role == Role::Input) return true;
  if (!sharePass) return false;
  if (earlier.role == Role::Load || later.role == Role::Store || later.role == Role::Transition) return true;
  // Rasterisation order.
  return earlier.subpass == later.subpass && (isOfAttachment(earlier.role) || isOfAttachment(later.role));
}

bool overlap(Scope scope, Scope use) { return (scope.stages & use.stages) != 0 && (scope.access & use.access) != 0; }

}  // namespace

Stages HazardTracker::Entry::followersOn(Timeline timeline) const {
  const auto found = std::ranges::find(followers, timeline, &std::pair<Timeline, Stages>::first);
  return found == followers.end() ? 0 : found->second;
}

bool HazardTracker::Entry::precedes(const Step& step, Stages chained) const {
  if (step.dependency.awaits != 0) return std::ranges::binary_search(tokens, step.dependency.awaits);
  const Use& use = record->use;
  const bool isDirect = use.timeline == step.timeline && use.role != Role::Transition &&
                        (use.role != Role::Bind || step.dependency.isOfSemaphore);
  return (step.first & (chained | (isDirect ? use.scope.stages : 0))) != 0;
}

bool HazardTracker::Entry::becomesAvailable(const Step& step, Range segment) const {
  const Dependency& dependency = step.dependency;
  return dependency.isOfSemaphore ||
         (dependency.range.overlaps(segment) && overlap(dependency.source, record->use.scope));
}

// The entry is in the step's first synchronisation scope.
void HazardTracker::Entry::follow(const Step& step, Range segment) {
  const Dependency& dependency = step.dependency;
  isAvailable = isAvailable || becomesAvailable(step, segment);
  if (dependency.signals != 0) return tokens.push_back(dependency.signals);
  const auto found = std::ranges::find(followers, step.timeline, &std::pair<Timeline, Stages>::first);
  (found == followers.end() ? followers.emplace_back(step.timeline, 0) : *found).second |= step.second;
  const bool becomesVisible = isAvailable && dependency.destination.access != 0 && dependency.range.overlaps(segment);
  if (becomesVisible && record->use.writes() && std::ranges::count(visibleTo, dependency.destination) == 0) {
    visibleTo.push_back(dependency.destination);
  }
}

std::optional<Missing> HazardTracker::Entry::missingFor(const Use& later) const {
  if (isExcused) return {};
  if ((followersOn(later.timeline) & later.scope.stages) == 0) return Missing::Order;
  // From outside a pass, only its load operations need a memory dependency.
  const bool followsLoad = (later.role == Role::Attachment || later.role == Role::Drawn || later.role == Role::Store) &&
                           later.pass != record->use.pass;
  if (!record->use.writes() || followsLoad || (record->use.isCoherent && later.isCoherent)) return {};
  if (!isAvailable) return Missing::Availability;
  // The memory model orders two writes by availability alone.
  const auto reaches = [&](Scope scope) { return overlap(scope, later.scope); };
  if (later.writes() || std::ranges::any_of(visibleTo, reaches)) return {};
  return Missing::Visibility;
}

HazardTracker::Step HazardTracker::stepOf(Timeline timeline, const Dependency& dependency, bool startsCommand) {
  Step step{dependency, timeline, withEarlierStages(dependency.source.stages),
            withLaterStages(dependency.destination.stages), startsCommand};
  step.dependency.source = expanded(dependency.source);
  step.dependency.destination = expanded(dependency.isOfSemaphore ? kEverything : dependency.destination);
  return step;
}

void HazardTracker::synchronize(Timeline timeline, std::span<const Dependency> dependencies) {
  for (const Dependency& dependency : dependencies) {
    // A segment is then either inside a dependency's range or outside it.
    if (dependency.range != kAllMemory) entries_.cut(dependency.range);
    log_.push_back(stepOf(timeline, dependency, &dependency == dependencies.data()));
  }
  for (; log_.size() > kMostSteps; ++firstStep_) log_.pop_front();
}

bool HazardTracker::replayCommand(Entry& entry, Range segment) const {
  entry.isExcused |= entry.nextStep < firstStep_;
  if (entry.isExcused || entry.nextStep == endOfLog()) return false;
  auto step = log_.begin() + ptrdiff_t(entry.nextStep - firstStep_);
  const Stages chained = entry.followersOn(step->timeline);
  do {
    if (entry.precedes(*step, chained)) entry.follow(*step, segment);
    ++entry.nextStep;
  } while (++step != log_.end() && !step->startsCommand);
  return true;
}

bool HazardTracker::conflicts(const Entry& entry, const Use& later) const {
  const Use& earlier = entry.record->use;
  return (earlier.writes() || later.writes()) && !entry.isExcused && !isOrderedImplicitly(earlier, later) &&
         timelines_.isInFlight(entry.record->stamp);
}

std::optional<Hazard> HazardTracker::access(const Use& use, const Footprint& footprint, Range holder) {
  std::optional<Hazard> hazard;
  entries_.forEach(footprint.bounds(), [&](Range segment, Entries& entries) {
    for (Entry& entry : entries) {
      if (!conflicts(entry, use)) continue;
      while (entry.missingFor(use) && replayCommand(entry, segment)) {
      }
      const std::optional<Missing> missing = entry.missingFor(use);
      const Range bytes = missing ? footprint.findCommonRun(entry.record->footprint, segment) : Range{};
      if (bytes.empty()) continue;
      if (!hazard) hazard = {entry.record->use, *missing, bytes};
      entry.isExcused = true;
    }
  });
  record(use, footprint, holder.empty() || footprint.isDense() ? footprint.bounds() : holder, {});
  return hazard;
}

std::optional<Hazard> HazardTracker::checkTransition(const Use& use, Range range,
                                                     std::span<const Dependency> dependencies) {
  std::vector<Step> steps;
  for (const Dependency& dependency : dependencies) steps.push_back(stepOf(use.timeline, dependency, false));
  std::optional<Hazard> hazard;
  entries_.forEach(range, [&](Range segment, Entries& entries) {
    for (Entry& entry : entries) {
      if (!conflicts(entry, use)) continue;
      while (replayCommand(entry, segment)) {
      }
      const Use& earlier = entry.record->use;
      const Stages chained = entry.followersOn(use.timeline);
      bool isOrdered = earlier.role != Role::Presentation && (chained & use.scope.stages) != 0;
      bool isAvailable = entry.isAvailable || !earlier.writes();
      for (const Step& step : steps) {
        if (!entry.precedes(step, chained)) continue;
        isOrdered = true;
        isAvailable = isAvailable || entry.becomesAvailable(step, segment);
      }
      if (hazard || entry.isExcused || (isOrdered && isAvailable)) continue;
      const Range bytes = entry.record->footprint.findRun(segment.intersect(range));
      if (!bytes.empty()) hazard = {earlier, isOrdered ? Missing::Availability : Missing::Order, bytes};
    }
  });
  return hazard;
}

void HazardTracker::finishTransition(const Use& use, Range range, Scope destination) {
  record(use, range, range,
         {.isAvailable = true,
          .followers = {{use.timeline, withLaterStages(destination.stages)}},
          .visibleTo = {expanded(destination)}});
}

void HazardTracker::record(const Use& use, const Footprint& footprint, Range range, Entry entry) {
  entry.record = std::make_shared<const Record>(Record{use, timelines_.next(use.timeline), footprint});
  entry.nextStep = endOfLog();
  if (use.writes() && footprint.isDense()) entries_.erase(range);
  // Whatever is ordered after the new access is also ordered after one that it replaces.
  const auto isReplaced = [&](const Entry& old) {
    const Use& earlier = old.record->use;
    if (!footprint.isDense() && footprint != old.record->footprint) return false;
    return use.writes() || (earlier.timeline == use.timeline && earlier.scope == use.scope &&
                            earlier.role == use.role && earlier.isCoherent == use.isCoherent);
  };
  const auto worthOf = [](const Entry& old) { return std::pair(old.record->use.writes(), old.record->stamp.sequence); };
  entries_.update(range, [&](Range, Entries& entries) {
    std::erase_if(entries, isReplaced);
    if (entries.size() < kMostEntries) return entries.push_back(entry);
    *std::ranges::min_element(entries, {}, worthOf) = entry;
  });
  if (entries_.size() > sweepAt_) dropFinished();
}

void HazardTracker::dropFinished() {
  entries_.eraseIf(kAllMemory, [&](Range, Entries& entries) {
    std::erase_if(entries, [&](const Entry& entry) { return !timelines_.isInFlight(entry.record->stamp); });
    return entries.empty();
  });
  sweepAt_ = 2 * entries_.size() + 256;
}

const Use* HazardTracker::findInFlight(Range range) {
  const Use* found = nullptr;
  entries_.forEach(range, [&](Range segment, const Entries& entries) {
    for (const Entry& entry : entries) {
      const Record& record = *entry.record;
      if (record.use.role != Role::Presentation && timelines_.isInFlight(record.stamp) &&
          !record.footprint.findRun(segment.intersect(range)).empty()) {
        found = &record.use;
      }
    }
  });
  return found;
}

}  // namespace swivel::check
