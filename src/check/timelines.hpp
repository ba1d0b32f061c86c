// How far the application knows each queue to have got. Work that it does not know to have ended is in flight.
#pragma once

#include <cstdint>
#include <map>

namespace swivel::check {

// A queue, or the presentation engine's work on one image. Timeline 0 is the host, whose work is never in flight.
using Timeline = uint32_t;
inline constexpr Timeline kHost = 0;
// Rises through the process, in the order that operations run.
using Sequence = uint64_t;

struct Stamp {
  Timeline timeline = kHost;
  Sequence sequence = 0;
};

// A vector clock: the last operation of each timeline that has ended by some point.
using Clock = std::map<Timeline, Sequence>;

class Timelines {
 public:
  Timeline add() { return ++lastTimeline_; }
  Stamp next(Timeline timeline) { return {timeline, ++lastSequence_}; }

  // What has ended once all of a timeline's work so far has.
  Clock clockOf(Timeline timeline);
  void wait(Timeline timeline, const Clock& clock);
  bool isInFlight(Stamp stamp) const;
  bool isInFlight(const Clock& clock) const;

 private:
  Timeline lastTimeline_ = kHost;
  Sequence lastSequence_ = 0;
  std::map<Timeline, Clock> awaited_;
  Clock seenByHost_;
};

}  // namespace swivel::check
