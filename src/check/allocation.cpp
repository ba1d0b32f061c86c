#include "check/allocation.hpp"

#include <fmt/core.h>

#include <cstring>

#include "base/geometry.hpp"

namespace swivel::check {
namespace {

// An unlikely word. As a float it is about -2e-20.
constexpr uint32_t kPattern = 0x9ec3a7d5;
// Filling a larger allocation would commit memory that the application may never use.
constexpr size_t kLargestPatterned = size_t{4} << 20;

bool holdsPattern(uintptr_t address) {
  return std::memcmp(reinterpret_cast<const void*>(address), &kPattern, sizeof kPattern) == 0;
}

// The first run of whole words that hold the pattern.
Range findPattern(Range range) {
  uintptr_t begin = alignUp<uintptr_t>(range.begin, sizeof kPattern);
  while (begin + sizeof kPattern <= range.end && !holdsPattern(begin)) begin += sizeof kPattern;
  uintptr_t end = begin;
  while (end + sizeof kPattern <= range.end && holdsPattern(end)) end += sizeof kPattern;
  return {begin, end};
}

std::string subresourceAt(const image::Image& image, uintptr_t address) {
  for (VkImageAspectFlags aspects = image.format().aspects; aspects != 0; aspects &= aspects - 1) {
    const VkImageAspectFlags aspect = aspects & -aspects;
    for (uint32_t level = 0; level < image.shape().levels; ++level) {
      const image::Surface surface = image.surface(aspect, level);
      const size_t slice = (address - uintptr_t(surface.data)) / surface.slicePitch;
      if (slice >= surface.slices) continue;
      return fmt::format("{}level {}, layer {}", aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? "stencil, " : "", level,
                         slice);
    }
  }
  return {};
}

std::string bytesWithin(Range whole, Range bytes) {
  return fmt::format("bytes {} to {}", bytes.begin - whole.begin, std::min(bytes.end, whole.end) - 1 - whole.begin);
}

}  // namespace

Allocation::Allocation(ObjectRef object, Range range, Options options)
    : object_(std::move(object)), range_(range), options_(options) {
  if (options.isExternal) return;
  defined_ = Bitmap(range);
  if (options.isZeroed) {
    defined_.assign(range, true);
  } else {
    discards_.assign(range, std::make_shared<const Discard>());
  }
  if (!options.isCoherent) deviceWritten_ = Bitmap(range);
}

void Allocation::bind(const Binding& binding) {
  bindings_.update(binding.range, [&](Range, std::vector<Binding>& bound) {
    std::erase_if(bound, [](const Binding& old) { return old.object->destroyer != nullptr; });
    bound.push_back(binding);
  });
}

void Allocation::unbind(const Object& object, Range range) {
  bindings_.eraseIf(range, [&](Range, std::vector<Binding>& bound) {
    std::erase_if(bound, [&](const Binding& binding) { return binding.object.get() == &object; });
    return bound.empty();
  });
}

std::span<const Binding> Allocation::bindingsAt(uintptr_t address) const {
  const std::vector<Binding>* bound = bindings_.find(address);
  return bound ? std::span(*bound) : std::span<const Binding>();
}

std::vector<NamedObject> Allocation::describe(Range bytes) const {
  constexpr size_t kMostAliases = 4;
  std::vector<NamedObject> objects;
  for (const Binding& binding : bindingsAt(bytes.begin)) {
    if (binding.object->destroyer || objects.size() == kMostAliases) continue;
    objects.push_back({binding.object->type, binding.object->name,
                       binding.image ? subresourceAt(*binding.image, bytes.begin) : bytesWithin(binding.range, bytes)});
  }
  if (objects.empty()) objects.push_back({object_->type, object_->name, bytesWithin(range_, bytes)});
  return objects;
}

void Allocation::map(bool marksUnwritten) {
  if (isMapped_ || options_.isExternal) return;
  hasPattern_ = marksUnwritten && !isUsed_ && !options_.isZeroed && range_.size() <= kLargestPatterned;
  if (hasPattern_) std::fill_n(reinterpret_cast<uint32_t*>(range_.data()), range_.size() / sizeof kPattern, kPattern);
  if (!options_.isCoherent) reconciled_ = os::Mapping(range_.size(), os::Mapping::Commit::Sparse);
  if (reconciled_ && (hasPattern_ || !marksUnwritten)) std::memcpy(reconciled_.data(), range_.data(), range_.size());
  isMapped_ = true;
}

void Allocation::reconcile(Range range) {
  if (!reconciled_ || range.empty()) return;
  // Copying only what differs leaves the copy of untouched pages uncommitted.
  constexpr size_t kChunk = 4096;
  for (uintptr_t at = range.begin; at < range.end; at += kChunk) {
    const Range chunk = range.intersect({at, at + kChunk});
    std::byte* copy = reconciled_.data() + (at - range_.begin);
    if (std::memcmp(copy, chunk.data(), chunk.size()) != 0) std::memcpy(copy, chunk.data(), chunk.size());
  }
  deviceWritten_.assign(range, false);
}

Range Allocation::findUnflushed(Range range) const {
  if (!isMapped_ || !reconciled_) return {};
  for (Range run = deviceWritten_.findRun(range, false); !run.empty();
       run = deviceWritten_.findRun({run.end, range.end}, false)) {
    const std::byte* copy = reconciled_.data() + (run.begin - range_.begin);
    if (std::memcmp(run.data(), copy, run.size()) == 0) continue;
    // Another thread of the same command may have written it meanwhile.
    const auto changed = uintptr_t(std::mismatch(run.data(), run.data() + run.size(), copy).first);
    if (run.contains(changed) && !deviceWritten_.test(changed)) return {changed, run.end};
  }
  return {};
}

void Allocation::write(const Footprint& footprint) {
  bool mayBeUndefined = false;
  discards_.forEach(footprint.bounds(), [&](Range, const DiscardRef&) { mayBeUndefined = true; });
  if (mayBeUndefined || deviceWritten_) footprint.forEachRun([&](Range run) { write(run); });
  if (mayBeUndefined && footprint.isDense()) discards_.erase(footprint.bounds());
}

void Allocation::discard(const Footprint& footprint, const DiscardRef& why) {
  if (!defined_) return;
  footprint.forEachRun([&](Range run) { defined_.assign(run, false); });
  discards_.assign(footprint.bounds(), why);
}

bool Allocation::checkWhollyUndefined(Range range, Tiling tiling) const {
  if (hostMayWrite(tiling) && !(hasPattern_ && range.size() >= sizeof kPattern && holdsPattern(range.begin)))
    return false;
  return findUndefined(range, tiling) == range;
}

Range Allocation::findUndefined(Range range, Tiling tiling) const {
  if (!defined_ || (hostMayWrite(tiling) && !hasPattern_)) return {};
  for (;;) {
    const Range unwritten = defined_.findRun(range, false);
    if (unwritten.empty() || !hostMayWrite(tiling)) return unwritten;
    const Range untouched = findPattern(unwritten);
    // Only whole words have been compared.
    const Range written{alignUp<uintptr_t>(unwritten.begin, sizeof kPattern), untouched.begin};
    if (!written.empty()) defined_.assign(written, true);
    if (!untouched.empty()) return untouched;
    range.begin = unwritten.end;
  }
}

Range Allocation::findUndefinedIn(const Footprint& footprint, Tiling tiling) {
  if (!mayHoldUndefined(tiling)) return {};
  Range found;
  discards_.eraseIf(footprint.bounds(), [&](Range segment, const DiscardRef&) {
    if (!found.empty()) return false;
    // It is cheaper to search the gaps between the runs as well.
    for (Range rest = segment.intersect(footprint.bounds()); found.empty() && !rest.empty();) {
      const Range undefined = findUndefined(rest, tiling);
      if (undefined.empty()) break;
      found = footprint.findRun(undefined);
      rest.begin = undefined.end;
    }
    const bool isSearched = found.empty() && segment.intersect(footprint.bounds()) == segment;
    return isSearched && defined_.find(segment, false) == segment.end;
  });
  return found;
}

DiscardRef Allocation::discardAt(uintptr_t address) const {
  const DiscardRef* found = discards_.find(address);
  if (found && (*found)->object) return *found;
  const std::span<const Binding> bound = bindingsAt(address);
  return std::make_shared<const Discard>(Discard{.object = bound.empty() ? object_ : bound.back().object});
}

void Allocation::noteUsed() {
  if (!std::exchange(isUsed_, true) && hasPattern_) findUndefinedIn(range_, Tiling::Linear);
}

void Allocation::clearPattern(Range range) {
  if (!hasPattern_) return;
  for (Range run = findUndefined(range, Tiling::Linear); !run.empty();
       run = findUndefined({run.end, range.end}, Tiling::Linear)) {
    std::memset(run.data(), 0, run.size());
    write(run);
  }
}

}  // namespace swivel::check
