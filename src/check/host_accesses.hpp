// Finds what the application does to mapped memory at the wrong time. Its writes show in digests of what is in flight,
// and its reads in page faults.
#pragma once

#include <map>
#include <unordered_set>

#include "base/hash.hpp"
#include "check/allocation.hpp"

namespace swivel::check {

using AllocationRef = std::shared_ptr<Allocation>;

class HostAccesses {
 public:
  explicit HostAccesses(Timelines& timelines) : timelines_(timelines) {}

  // The driver may touch mapped memory only between these two, and all other calls come between them. They nest.
  void pause();
  void resume();

  // The device has accessed a buffer or a linear image.
  void noteAccess(const AllocationRef& allocation, const Use& use, const Footprint& footprint);
  // The device has written it, in any way.
  void noteOverwrite(Range range);
  // `undefined` is a part of what the copy wrote.
  void noteUndefinedCopy(const AllocationRef& allocation, const Use& copy, Range written, Range undefined,
                         DiscardRef discard);
  // The host must now leave alone what the timeline's submission has accessed.
  void endSubmission(Timeline timeline);
  // Call this when less is in flight than before, or more is mapped.
  void settle();
  // After a flush or an invalidation.
  void reconcile(Range range);
  void forget(Range range);
  // Judges what is still in flight.
  void finish();

 private:
  struct Watch {
    AllocationRef allocation;
    Use use;
    Stamp stamp;
    Footprint footprint;
    Digest digest;
    // When the digest was taken.
    Sequence sealed = 0;
  };
  // Of a submission that is running.
  struct OpenWatches {
    std::vector<Watch> list;
    std::unordered_set<Digest, Digest::Hasher> bounds;
  };
  // What the device wrote, while the host may not read it.
  struct Written {
    AllocationRef allocation;
    Use use;
    Stamp stamp;
    bool isStale = false;
    DiscardRef undefined;
  };

  void watch(const AllocationRef& allocation, const Use& use, Stamp stamp, const Footprint& footprint);
  bool isRewritten(const Watch& watch);
  void verify(const Watch& watch);
  void judgeChanged();
  void reportTouch(const Written& written, Range bytes, bool isWrite) const;

  Timelines& timelines_;
  int pauses_ = 0;
  std::map<Timeline, OpenWatches> open_;
  std::vector<Watch> watches_;
  // Those whose bytes have changed. A submission that is running may yet turn out to have written them.
  std::vector<Watch> changed_;
  // When the device last wrote, while there are watches.
  RangeMap<Sequence> deviceWrites_;
  RangeMap<Written> written_;
  // The segment of `written_` that each page trap is for.
  std::vector<Range> trapped_;
};

}  // namespace swivel::check
