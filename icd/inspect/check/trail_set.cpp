#include "icd/inspect/check/trail_set.hpp"

namespace swivel::icd {

using check::Range;
using check::ShaderAccess;

struct TrailSet::CacheSlot {
  uint64_t serial;
  std::pair<const Key, Trail>* entry;
};

namespace {

constexpr uint32_t kPageShift = 12;

// Its address tells threads apart.
thread_local char threadTag;

}  // namespace

TrailSet::CacheSlot& TrailSet::slotFor(const ShaderAccess& access, uintptr_t salt) const {
  constexpr uint64_t kMixer = 0x9e3779b97f4a7c15;
  constexpr int kBits = 10;
  thread_local std::unique_ptr<CacheSlot[]> cache;
  if (!cache) cache = std::make_unique<CacheSlot[]>(1 << kBits);
  return cache[((serial_ + access.access + access.stage) * kMixer + salt) * kMixer >> (64 - kBits)];
}

Trail* TrailSet::cached(const CacheSlot& slot, const ShaderAccess& access) const {
  if (slot.serial != serial_) return nullptr;
  const Key& key = slot.entry->first;
  const bool fits = key.stage == access.stage && key.access == access.access && key.atomic == access.atomic &&
                    key.coherent == access.coherent;
  return fits ? &slot.entry->second : nullptr;
}

TrailSet::Key TrailSet::keyOf(const ShaderAccess& access, const void* subject) {
  return {subject, access.stage, access.access, access.atomic, access.coherent, &threadTag};
}

// A binding mostly stays in one allocation. Where it does not, each page does.
Trail& TrailSet::ofBuffer(const ShaderAccess& access, uintptr_t address) {
  const auto holds = [&](const Trail* trail) {
    return trail && !trail->isOfImage() && trail->limits().contains(address);
  };
  CacheSlot& ofBinding = slotFor(access, access.set * 4096 + access.binding);
  if (Trail* trail = cached(ofBinding, access); holds(trail)) return *trail;
  CacheSlot& ofPage = slotFor(access, address >> kPageShift);
  if (!holds(cached(ofPage, access))) {
    const LockedCheck check;
    const check::AllocationRef& allocation = check->checker.allocationAt(address);
    // An inline uniform block is in no allocation.
    const Range limits = allocation ? allocation->range() : Range{address, address + 1};
    ofPage = {serial_, &*trails_.try_emplace(keyOf(access, limits.data()), access, allocation, limits).first};
  }
  ofBinding = ofPage;
  return ofPage.entry->second;
}

Trail* TrailSet::ofView(const ShaderAccess& access, const texture::ImageView* view) {
  CacheSlot& slot = slotFor(access, uintptr_t(view));
  if (!cached(slot, access) || slot.entry->first.subject != view) {
    const LockedCheck check;
    const auto found = trails_.find(keyOf(access, view));
    if (found == trails_.end()) return nullptr;
    slot = {serial_, &*found};
  }
  return slot.entry->second.wantsTexels() ? &slot.entry->second : nullptr;
}

Trail* TrailSet::find(const ShaderAccess& access, const texture::ImageView* view) {
  const auto found = trails_.find(keyOf(access, view));
  return found == trails_.end() ? nullptr : &found->second;
}

Trail& TrailSet::add(const ShaderAccess& access, const texture::ImageView* view, Trail trail) {
  return trails_.try_emplace(keyOf(access, view), std::move(trail)).first->second;
}

void TrailSet::forEachJoined(FunctionRef<void(const ShaderAccess&, Trail&)> visit) {
  for (auto each = trails_.begin(); each != trails_.end(); ++each) {
    if (!each->second.allocation()) continue;
    const auto next = std::next(each);
    Key key = each->first;
    if (next != trails_.end()) key.thread = next->first.thread;
    if (next != trails_.end() && next->first == key) {
      next->second.absorb(each->second);
    } else {
      visit({.stage = key.stage, .access = key.access, .atomic = key.atomic, .coherent = key.coherent}, each->second);
    }
  }
}

}  // namespace swivel::icd
