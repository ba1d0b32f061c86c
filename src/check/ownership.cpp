#include "check/ownership.hpp"

namespace swivel::check {
namespace {

// It bounds the memory. What is dropped can only be missed.
constexpr size_t kMostSegments = 1 << 16;

bool isExternal(uint32_t family) { return family == VK_QUEUE_FAMILY_EXTERNAL || family == VK_QUEUE_FAMILY_FOREIGN_EXT; }

}  // namespace

std::optional<OwnershipTracker::Loss> OwnershipTracker::access(const Use& use, const Footprint& footprint) {
  std::optional<Loss> loss;
  if (use.family == VK_QUEUE_FAMILY_IGNORED) {
    if (use.writes()) forget(footprint.bounds());
  } else if (use.writes()) {
    if (contents_.size() > kMostSegments) forget(kAllMemory);
    contents_.assign(footprint.bounds(), {use.family, use.command, footprint});
  } else {
    contents_.eraseIf(footprint.bounds(), [&](Range segment, const Contents& contents) {
      const Range bytes =
          contents.family == use.family ? Range{} : footprint.findCommonRun(contents.footprint, segment);
      if (!bytes.empty() && !loss) loss = Loss{contents, bytes};
      return !bytes.empty();
    });
  }
  return loss;
}

void OwnershipTracker::transfer(const Use& barrier, Range range, uint32_t from, uint32_t to) {
  if (isExternal(from) || isExternal(to)) return forget(range);
  contents_.cut(range);
  contents_.forEach(range, [&](Range, Contents& contents) {
    if (contents.family != from) return;
    const bool releases = barrier.family == from;
    if (!releases && contents.releaser && contents.nextFamily == to) {
      contents = {to, contents.writer, contents.footprint};
    } else {
      contents.releaser = releases ? barrier.command : nullptr;
      contents.acquirer = releases ? nullptr : barrier.command;
      contents.nextFamily = to;
    }
  });
}

}  // namespace swivel::check
