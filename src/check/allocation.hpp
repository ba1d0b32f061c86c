// The shadow of one allocation of device memory: what is bound to it, which bytes are undefined, and which are flushed.
#pragma once

#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "base/os/memory.hpp"
#include "check/finding.hpp"
#include "check/footprint.hpp"
#include "check/use.hpp"
#include "image/layout.hpp"

namespace swivel::check {

// One of the application's objects.
struct Object {
  // Such as "VkBuffer".
  const char* type = "";
  std::string name;
  CommandRef lastUser;
  Stamp lastUse;
  CommandRef destroyer;
};
using ObjectRef = std::shared_ptr<Object>;

// A buffer, or one memory range of an image.
struct Binding {
  ObjectRef object;
  Range range;
  // Null for a buffer.
  const image::Image* image = nullptr;
  // A buffer that the device can only copy to.
  bool isForReadback = false;
  bool needsOwnershipTransfers = false;
};

// Why contents are undefined.
struct Discard {
  enum class Cause : uint8_t { NeverWritten, Load, Store, Transition };

  Cause cause = Cause::NeverWritten;
  CommandRef command;
  // What they were in then. It may be null.
  ObjectRef object;
};
using DiscardRef = std::shared_ptr<const Discard>;

// Whether the host can address what an access touches: a buffer or a linear image.
enum class Tiling : bool { Linear, Optimal };

class Allocation {
 public:
  struct Options {
    bool isZeroed = false;
    bool isCoherent = true;
    // Other devices or processes may use it, so only its hazards are followed.
    bool isExternal = false;
    // It is external, but holds one sparse resource and nothing else, so its layouts are followed too.
    bool isSparse = false;
  };

  Allocation(ObjectRef object, Range range, Options options);

  const ObjectRef& object() const { return object_; }
  Range range() const { return range_; }
  const Options& options() const { return options_; }
  // Whether the host's accesses are followed. Unmapping does not end that.
  bool isMapped() const { return isMapped_; }

  void bind(const Binding& binding);
  void unbind(const Object& object, Range range);
  std::span<const Binding> bindingsAt(uintptr_t address) const;
  RangeMap<std::vector<Binding>>& bindings() { return bindings_; }
  // What is bound there, or else the memory itself.
  std::vector<NamedObject> describe(Range bytes) const;

  // The host's side. With `marksUnwritten`, a small allocation gets a pattern, by which the host's writes show.
  void map(bool marksUnwritten);
  // After a flush or an invalidation, the host and the device see the same bytes.
  void reconcile(Range range);

  // Any thread may call these three while a command runs.
  void write(Range range) {
    if (defined_) defined_.assign(range, true);
    if (deviceWritten_) deviceWritten_.assign(range, true);
  }
  bool isWhollyUndefined(Range range, Tiling tiling) const {
    return defined_ && !defined_.test(range.begin) && checkWhollyUndefined(range, tiling);
  }
  // The first byte that the host has changed and not flushed, or an empty range.
  Range findUnflushed(Range range) const;

  // A quick test, which may say yes in vain.
  bool mayHoldUndefined(Tiling tiling) const { return discards_.size() > 0 && (hasPattern_ || !hostMayWrite(tiling)); }
  // If not, write() would change nothing.
  bool followsWrites() const { return discards_.size() > 0 || deviceWritten_; }
  void write(const Footprint& footprint);
  void discard(const Footprint& footprint, const DiscardRef& why);
  // The first run of undefined bytes. It may be empty.
  Range findUndefined(Range range, Tiling tiling) const;
  // It also forgets discards that are wholly overwritten.
  Range findUndefinedIn(const Footprint& footprint, Tiling tiling);
  // For an undefined byte.
  DiscardRef discardAt(uintptr_t address) const;
  // The first call sees whether the host has filled it, which makes later tests quick.
  void noteUsed();
  // Turns the pattern in undefined words back into zeros, so that a count or an index cannot run wild.
  void clearPattern(Range range);

 private:
  bool checkWhollyUndefined(Range range, Tiling tiling) const;
  bool hostMayWrite(Tiling tiling) const { return isMapped_ && tiling == Tiling::Linear; }

  ObjectRef object_;
  Range range_;
  Options options_;
  RangeMap<std::vector<Binding>> bindings_;
  bool isUsed_ = false;
  std::atomic<bool> isMapped_ = false;
  bool hasPattern_ = false;
  // Written by the device, or seen to be by the host. `discards_` covers every byte that is not, and may cover more.
  mutable Bitmap defined_;
  RangeMap<DiscardRef> discards_;
  // Only for memory that is not coherent: what the device has written since the last reconcile(), and a copy from then.
  Bitmap deviceWritten_;
  os::Mapping reconciled_;
};

}  // namespace swivel::check
