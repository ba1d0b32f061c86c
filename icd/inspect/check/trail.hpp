// What one thread of a command has touched in one allocation or image view, in one way.
#pragma once

#include "check/shader_monitor.hpp"
#include "icd/inspect/check/process_check.hpp"

namespace swivel::icd {

class Trail {
 public:
  // Both need the process's lock. Without an allocation, a trail follows nothing.
  Trail(const check::ShaderAccess& access, check::AllocationRef allocation, check::Range limits);
  Trail(const check::ShaderAccess& access, check::Checker& checker, const ImageView& object,
        const texture::ImageView& view, VkImageLayout layout);

  const check::AllocationRef& allocation() const { return allocation_; }
  check::Range limits() const { return limits_; }
  bool isOfImage() const { return claim_.image != nullptr; }
  // False for a view that counts as touched whole.
  bool wantsTexels() const { return !levels_.empty(); }
  // After the first few calls, some texels stand for the others. That can only hide a hazard.
  bool wantsEveryTexel() { return mayReadUndefined_ || ++calls_ <= kFullCalls; }

  // These give the lanes that read undefined contents. `run` is the bytes of `lanes`, which have `bytes` each.
  check::LaneMask touchBytes(check::Range run, check::LaneMask lanes, const check::PerLane<uint64_t>& addresses,
                             uint32_t bytes);
  check::LaneMask touchTexels(const check::PerLane<uint64_t>& addresses, check::LaneMask lanes);
  check::PerLane<uint64_t> addressesOf(const check::LaneTexels& texels, check::LaneMask lanes) const;

  // Takes over what another thread has touched in the same way.
  void absorb(Trail& other);
  // The first bytes that it has read and that the host had not flushed. It may be empty.
  check::Range unflushed() const { return unflushed_; }
  check::Place finish();

  // The monitor's, once a lane has read undefined contents.
  check::Origin origin = check::kDefined;

 private:
  static constexpr uint32_t kFullCalls = 16;

  void describeView(const ImageView& object, const texture::ImageView& view);
  // Gives whether all of its samples are undefined.
  bool touchTexel(uintptr_t address);

  check::AllocationRef allocation_;
  check::Range limits_;
  check::LayoutClaim claim_;
  check::FootprintBuilder bytes_{limits_};
  check::Tiling tiling_ = check::Tiling::Linear;
  bool mayReadUndefined_ = false;
  bool mayReadUnflushed_ = false;
  bool marksWrites_ = false;
  check::Range unflushed_;
  // Of an image view: its levels, and how many texels wide and high a block is.
  std::vector<image::Surface> levels_;
  uint32_t blockWidth_ = 1, blockHeight_ = 1;
  uint32_t calls_ = 0;
};

}  // namespace swivel::icd
