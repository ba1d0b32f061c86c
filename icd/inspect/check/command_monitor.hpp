// Gathers what the shaders of one draw or dispatch really access, for the checker to judge once they have run.
#pragma once

#include <atomic>
#include <compare>

#include "check/target_shadow.hpp"
#include "icd/inspect/check/process_check.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

using TargetShadows = std::array<std::unique_ptr<check::TargetShadow>, raster::kTargetCount>;

class CommandMonitor final : public check::ShaderMonitor {
 public:
  // By stage. Any may be null.
  using Shaders = std::array<const shader::Shader*, raster::kShaderMembers.size()>;

  // `use` is that of each access, but for its scope.
  CommandMonitor(check::Use use, const Shaders& shaders, const texture::Bindings& bindings);

  const check::Use& use() const { return use_; }
  // `shadows` must outlive the draw.
  void watchTargets(const TargetShadows& shadows, bool blends);
  void finish(ProcessCheck& check);

  check::LaneMask accessBytes(const check::ShaderAccess& access, const check::PerLane<uint64_t>& addresses,
                              uint32_t bytes, check::PerLane<check::Origin>& origins) override;
  bool wantsTexels(const check::ShaderAccess& access, const texture::ImageDescriptor* descriptor,
                   const texture::Sampler* sampler) override;
  bool wantsEveryTexel(const check::ShaderAccess& access, const texture::ImageView* view) override;
  check::LaneMask accessTexels(const check::ShaderAccess& access, const texture::ImageView* view,
                               const check::LaneTexels& texels, check::PerLane<check::Origin>& origins) override;
  check::LaneMask wildLanes(const check::PerLane<uint64_t>& addresses, uint32_t bytes, check::LaneMask lanes) override;
  void reachedOutput(check::Origin origin, const check::ShaderPlace& where) override;
  void report(check::Finding finding) override;
  void accessTarget(const check::TargetBlock& block) override;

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
  // What one thread has touched, in one way.
  struct Trail {
    check::AllocationRef allocation;
    check::Range limits;
    check::LayoutClaim claim;
    check::FootprintBuilder bytes{limits};
    check::Tiling tiling = check::Tiling::Linear;
    bool mayReadUndefined = false;
    bool mayReadUnflushed = false;
    bool marksWrites = false;
    check::Origin origin = check::kDefined;
    check::Range unflushed;
    // Of an image view: its levels, and how many texels wide and high a block is.
    std::vector<image::Surface> levels;
    uint32_t blockWidth = 1, blockHeight = 1;
    uint32_t calls = 0;
  };
  struct CacheSlot;

  CacheSlot& slotFor(const check::ShaderAccess& access, uintptr_t salt) const;
  Trail* cachedTrail(const CacheSlot& slot, const check::ShaderAccess& access) const;
  Key keyOf(const check::ShaderAccess& access, const void* subject) const;
  Trail& bufferTrail(const check::ShaderAccess& access, uintptr_t address);
  Trail* imageTrail(const check::ShaderAccess& access, const texture::ImageView* view);
  void describeView(Trail& trail, const ImageView& object, const texture::ImageView& view);
  static check::PerLane<uint64_t> addressesOf(const Trail& trail, const check::LaneTexels& texels,
                                              check::LaneMask lanes);
  VkImageLayout layoutOf(const check::ShaderAccess& access, const texture::ImageDescriptor* descriptor) const;
  check::Origin originOf(Trail& trail, uintptr_t address);
  void record(ProcessCheck& check, const Key& key, Trail& trail);

  check::Use use_;
  Shaders shaders_;
  std::array<const std::byte*, texture::kMaxDescriptorSets> sets_;
  std::array<uint32_t, texture::kMaxDescriptorSets> setBytes_;
  // The process's lock guards these two, but not what is in a trail.
  std::map<Key, Trail> trails_;
  std::vector<check::DiscardRef> origins_;
  const TargetShadows* shadows_ = nullptr;
  std::array<check::TargetShadow::Tag, raster::kTargetCount> tags_{};
  // A bit for each target whose undefined samples have decided a test.
  std::atomic<uint32_t> testedUndefined_ = 0;
};

}  // namespace swivel::icd
