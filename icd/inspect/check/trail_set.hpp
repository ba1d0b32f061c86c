// The trails of one command. A thread finds its own without a lock, once it has used them.
#pragma once

#include <compare>

#include "icd/inspect/check/trail.hpp"

namespace swivel::icd {

class TrailSet {
 public:
  // No two sets have the same `serial`.
  explicit TrailSet(uint64_t serial) : serial_(serial) {}

  uint64_t serial() const { return serial_; }

  // These two may take the process's lock. The second is null if its texels are not wanted.
  Trail& ofBuffer(const check::ShaderAccess& access, uintptr_t address);
  Trail* ofView(const check::ShaderAccess& access, const texture::ImageView* view);

  // The rest need that lock.
  Trail* find(const check::ShaderAccess& access, const texture::ImageView* view);
  Trail& add(const check::ShaderAccess& access, const texture::ImageView* view, Trail trail);
  // Joins the threads' trails of each access. The access has no binding and no lanes.
  void forEachJoined(FunctionRef<void(const check::ShaderAccess&, Trail&)> visit);

 private:
  struct Key {
    // An allocation or an image view.
    const void* subject;
    check::Stages stage;
    VkAccessFlags2 access;
    bool atomic;
    bool coherent;
    // Last, so that the trails of one access are neighbours.
    const void* thread;

    auto operator<=>(const Key&) const = default;
  };
  struct CacheSlot;

  static Key keyOf(const check::ShaderAccess& access, const void* subject);
  CacheSlot& slotFor(const check::ShaderAccess& access, uintptr_t salt) const;
  Trail* cached(const CacheSlot& slot, const check::ShaderAccess& access) const;

  uint64_t serial_;
  // The lock guards the map, but not what is in a trail.
  std::map<Key, Trail> trails_;
};

}  // namespace swivel::icd
