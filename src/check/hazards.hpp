// Finds accesses that no dependency orders after a conflicting one. It is told of operations in an order in which they
// could run.
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "check/footprint.hpp"
#include "check/use.hpp"

namespace swivel::check {

// Joins the two halves of a dependency that is split in time: a semaphore's, an event's or a subpass dependency.
using Token = Sequence;

struct Dependency {
  Scope source;
  Scope destination;
  // What its access scopes are limited to.
  Range range = kAllMemory;
  // With this it is a first half, and has no destination.
  Token signals = 0;
  // With this, its first synchronisation scope is that of the other half.
  Token awaits = 0;
  // Its access scopes hold every access, whatever the stage.
  bool isOfSemaphore = false;
};

struct Hazard {
  enum class Missing : uint8_t { Order, Availability, Visibility };

  Use earlier;
  Missing missing;
  // The first that both touch.
  Range bytes;
};

// A barrier only joins a log. An access replays that log when a later one conflicts with it.
class HazardTracker {
 public:
  explicit HazardTracker(Timelines& timelines) : timelines_(timelines) {}

  // The dependencies of one command. They form no chains with each other.
  void synchronize(Timeline timeline, std::span<const Dependency> dependencies);
  // Notes the access, and gives a hazard that it completes. An earlier access is in one hazard at most.
  // Scattered footprints cut the map less if they name a common range that holds them.
  std::optional<Hazard> access(const Use& use, const Footprint& footprint, Range holder = {});
  // A layout transition lies between the scopes of `dependencies`. Call this before synchronize(), and `finish` after.
  // A dependency that reaches the use's own stages will do too, except after presentation.
  std::optional<Hazard> checkTransition(const Use& use, Range range, std::span<const Dependency> dependencies);
  void finishTransition(const Use& use, Range range, Scope destination);

  // The use of a queue that has touched the range and is in flight, or null.
  const Use* findInFlight(Range range);
  void forget(Range range) { entries_.erase(range); }

 private:
  struct Record {
    Use use;
    Stamp stamp;
    Footprint footprint;
  };
  // A Dependency with its masks expanded.
  struct Step {
    Dependency dependency;
    Timeline timeline;
    Stages first, second;
    bool startsCommand;
  };
  // A record in one segment, and what the log up to `nextStep` has done for it.
  struct Entry {
    std::shared_ptr<const Record> record;
    uint64_t nextStep = 0;
    bool isAvailable = false;
    // It is reported, or too old to follow.
    bool isExcused = false;
    // The stages of each timeline that come after it.
    std::vector<std::pair<Timeline, Stages>> followers;
    std::vector<Scope> visibleTo;
    std::vector<Token> tokens;

    Stages followersOn(Timeline timeline) const;
    bool precedes(const Step& step, Stages chained) const;
    bool becomesAvailable(const Step& step, Range segment) const;
    void follow(const Step& step, Range segment);
    std::optional<Hazard::Missing> missingFor(const Use& later) const;
  };
  using Entries = std::vector<Entry>;

  static Step stepOf(Timeline timeline, const Dependency& dependency, bool startsCommand);
  uint64_t endOfLog() const { return firstStep_ + log_.size(); }
  bool conflicts(const Entry& entry, const Use& later) const;
  // False at the end of the log.
  bool replayCommand(Entry& entry, Range segment) const;
  void record(const Use& use, const Footprint& footprint, Range range, Entry entry);
  void dropFinished();

  Timelines& timelines_;
  std::deque<Step> log_;
  uint64_t firstStep_ = 0;
  RangeMap<Entries> entries_;
  size_t sweepAt_ = 0;
};

}  // namespace swivel::check
