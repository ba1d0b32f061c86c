#include "check/host_accesses.hpp"

#include <array>

#include "base/geometry.hpp"
#include "base/os/page_traps.hpp"
#include "check/messages.hpp"

namespace swivel::check {
namespace {

// Beyond these, the oldest watches are judged early, and writes to unmapped memory are forgotten.
constexpr size_t kMostWatches = 1 << 16;
constexpr size_t kMostWritten = 1024;
// A larger range that the device wrote is left to its page trap.
constexpr size_t kLargestWatchedWrite = 64 << 10;

// Short runs are gathered, since a digest has a fixed cost.
Digest digestOfContents(const Footprint& footprint) {
  Digest digest;
  std::array<std::byte, 4096> gathered;
  size_t size = 0;
  footprint.forEachRun([&](Range run) {
    if (run.size() > gathered.size() - size) digest = digestOfBytes(gathered.data(), std::exchange(size, 0), digest);
    if (run.size() > gathered.size()) {
      digest = digestOfBytes(run.data(), run.size(), digest);
    } else {
      std::copy_n(run.data(), run.size(), gathered.data() + size);
      size += run.size();
    }
  });
  return digestOfBytes(gathered.data(), size, digest);
}

Range pagesAround(Range range) {
  return {range.begin / os::pageBytes() * os::pageBytes(), alignUp<uintptr_t>(range.end, os::pageBytes())};
}

// A correct program may pass any other part of a resource to a system call, so no page that has one may be trapped.
Range pagesToTrap(Allocation& allocation, Range range) {
  const auto isBound = [&](Range gap) {
    bool found = false;
    allocation.bindings().forEach(gap, [&](Range, const auto&) { found = true; });
    return found;
  };
  Range pages = pagesAround(range);
  if (isBound({pages.begin, range.begin})) pages.begin += os::pageBytes();
  if (isBound({range.end, pages.end})) pages.end -= os::pageBytes();
  return pages;
}

}  // namespace

void HostAccesses::pause() {
  if (pauses_++ > 0 || trapped_.empty()) return;
  for (const os::PageTouch& touch : os::disarmPageTraps()) {
    const Range segment = trapped_[touch.trap];
    if (const Written* written = written_.find(touch.address); written && segment.contains(touch.address)) {
      reportTouch(*written, {touch.address, segment.end}, touch.isWrite);
    }
    written_.erase(segment);
  }
  trapped_.clear();
}

void HostAccesses::resume() {
  if (--pauses_ > 0) return;
  judgeChanged();
  std::vector<std::span<std::byte>> traps;
  written_.eraseIf(kAllMemory, [&](Range segment, const Written& written) {
    if (!written.isStale && !written.undefined && !timelines_.isInFlight(written.stamp)) return true;
    if (!written.allocation->isMapped()) return written_.size() > kMostWritten;
    const Range pages = traps.size() < os::kMaxPageTraps ? pagesToTrap(*written.allocation, segment) : Range{};
    if (pages.empty()) return written_.size() > kMostWritten;
    traps.emplace_back(pages.data(), pages.size());
    trapped_.push_back(segment);
    return false;
  });
  os::armPageTraps(traps);
}

void HostAccesses::reportTouch(const Written& written, Range bytes, bool isWrite) const {
  Objects objects = written.allocation->describe(bytes);
  if (timelines_.isInFlight(written.stamp)) {
    (isWrite ? reportHostWrite : reportHostRead)(written.use, std::move(objects));
  } else if (!isWrite && written.undefined) {
    reportUndefined(*written.use.command, "are copied back to the host", *written.undefined, std::move(objects));
  } else if (!isWrite && written.isStale) {
    reportMissingInvalidate(written.use, std::move(objects));
  }
}

void HostAccesses::noteOverwrite(Range range) {
  if (!watches_.empty() || !changed_.empty()) deviceWrites_.assign(range, timelines_.next(kHost).sequence);
  written_.erase(range);
}

void HostAccesses::noteAccess(const AllocationRef& allocation, const Use& use, const Footprint& footprint) {
  const Stamp stamp = timelines_.next(use.timeline);
  const Range bounds = footprint.bounds();
  if (use.writes()) {
    noteOverwrite(bounds);
    if (footprint.isDense() && use.timeline != kHost) {
      written_.assign(bounds, {allocation, use, stamp, !allocation->options().isCoherent, nullptr});
    }
  }
  if (allocation->isMapped() && use.timeline != kHost && (!use.writes() || bounds.size() <= kLargestWatchedWrite)) {
    watch(allocation, use, stamp, footprint);
  }
}

void HostAccesses::watch(const AllocationRef& allocation, const Use& use, Stamp stamp, const Footprint& footprint) {
  OpenWatches& open = open_[use.timeline];
  const Range bounds = footprint.bounds();
  if (open.bounds.insert({bounds.begin ^ bounds.end << 20, bounds.end}).second) {
    open.list.push_back({allocation, use, stamp, footprint});
  }
}

void HostAccesses::noteUndefinedCopy(const AllocationRef& allocation, const Use& copy, Range written, Range undefined,
                                     DiscardRef discard) {
  const Stamp stamp = timelines_.next(copy.timeline);
  written_.assign(pagesAround(undefined).intersect(written), {allocation, copy, stamp, false, std::move(discard)});
}

void HostAccesses::endSubmission(Timeline timeline) {
  const auto open = open_.extract(timeline);
  if (!open) return;
  const Sequence now = timelines_.next(timeline).sequence;
  for (Watch& watch : open.mapped().list) {
    if (!timelines_.isInFlight(watch.stamp) || watch.allocation->object()->destroyer) continue;
    watch.digest = digestOfContents(watch.footprint);
    watch.sealed = now;
    watches_.push_back(std::move(watch));
  }
  if (watches_.size() <= kMostWatches) return;
  const auto kept = watches_.end() - kMostWatches / 2;
  std::for_each(watches_.begin(), kept, [&](const Watch& watch) { verify(watch); });
  watches_.erase(watches_.begin(), kept);
}

bool HostAccesses::isRewritten(const Watch& watch) {
  bool found = false;
  deviceWrites_.forEach(watch.footprint.bounds(), [&](Range, Sequence sequence) { found |= sequence > watch.sealed; });
  return found;
}

void HostAccesses::verify(const Watch& watch) {
  if (!isRewritten(watch) && digestOfContents(watch.footprint) != watch.digest) changed_.push_back(watch);
}

void HostAccesses::judgeChanged() {
  for (const Watch& watch : std::exchange(changed_, {})) {
    if (!isRewritten(watch)) reportHostWrite(watch.use, watch.allocation->describe(watch.footprint.bounds()));
  }
}

void HostAccesses::settle() {
  std::erase_if(watches_, [&](const Watch& watch) {
    if (timelines_.isInFlight(watch.stamp)) return false;
    verify(watch);
    return true;
  });
  const Sequence oldest = !changed_.empty() ? 0 : watches_.empty() ? UINT64_MAX : watches_.front().sealed;
  deviceWrites_.eraseIf(kAllMemory, [&](Range, Sequence sequence) { return sequence < oldest; });
  // Such a buffer has no other purpose, so there is no need to see the host read it.
  written_.eraseIf(kAllMemory, [&](Range segment, const Written& written) {
    if (!written.undefined || !written.allocation->isMapped() || timelines_.isInFlight(written.stamp)) return false;
    const std::span<const Binding> bound = written.allocation->bindingsAt(segment.begin);
    if (bound.empty() || !std::ranges::all_of(bound, &Binding::isForReadback)) return false;
    reportTouch(written, segment, false);
    return true;
  });
}

void HostAccesses::reconcile(Range range) {
  written_.cut(range);
  written_.forEach(range, [&](Range, Written& written) { written.isStale &= timelines_.isInFlight(written.stamp); });
}

void HostAccesses::forget(Range range) {
  std::erase_if(watches_, [&](const Watch& watch) { return watch.footprint.bounds().overlaps(range); });
  written_.erase(range);
}

void HostAccesses::finish() {
  for (const Watch& watch : std::exchange(watches_, {})) verify(watch);
  if (pauses_ == 1) judgeChanged();
}

}  // namespace swivel::check
