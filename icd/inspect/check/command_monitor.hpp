// Gathers what the shaders of one draw or dispatch really access, for the checker to judge once they have run.
#pragma once

#include <optional>

#include "icd/inspect/check/target_watch.hpp"
#include "icd/inspect/check/trail_set.hpp"
#include "raster/state.hpp"

namespace swivel::icd {

class CommandMonitor final : public check::ShaderMonitor {
 public:
  // Any may be null.
  using Shaders = std::span<const shader::Shader* const>;

  // `use` is that of each access, but for its scope.
  CommandMonitor(check::Use use, const Shaders& shaders, const texture::Bindings& bindings);

  const check::Use& use() const { return use_; }
  // For a draw. `targets` must outlive it.
  void watchTargets(const SubpassTargets& targets, const raster::BlendState& blend);
  // The attachments come after the shaders' accesses, which may read what earlier draws wrote there.
  void finishShaders(check::Checker& checker);
  void finishTargets(check::Checker& checker) { targets_->finish(checker, use_); }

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
  void accessTarget(const check::TargetBlock& block) override { targets_->access(block); }

 private:
  VkImageLayout layoutOf(const check::ShaderAccess& access, const texture::ImageDescriptor* descriptor) const;
  // Gives `lanes` the trail's origin.
  check::LaneMask blame(Trail& trail, check::LaneMask lanes, const check::PerLane<uint64_t>& addresses,
                        check::PerLane<check::Origin>& origins);
  void record(check::Checker& checker, const check::ShaderAccess& access, Trail& trail);

  check::Use use_;
  std::vector<const shader::Shader*> shaders_;
  std::array<const std::byte*, texture::kMaxDescriptorSets> sets_;
  std::array<uint32_t, texture::kMaxDescriptorSets> setBytes_;
  TrailSet trails_;
  // The process's lock guards it.
  std::vector<check::DiscardRef> origins_;
  std::optional<TargetWatch> targets_;
};

}  // namespace swivel::icd
