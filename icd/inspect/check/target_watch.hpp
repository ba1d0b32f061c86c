// What the fragments of one draw do to its attachments: to undefined samples, and to pixels that shaders may read.
#pragma once

#include <atomic>

#include "check/drawn_pixels.hpp"
#include "check/target_shadow.hpp"
#include "icd/inspect/check/feedback_loops.hpp"

namespace swivel::icd {

// The checks' view of a subpass's attachments.
struct SubpassTargets {
  // Null between subpasses.
  const cmd::Pass* pass = nullptr;
  std::array<std::unique_ptr<check::TargetShadow>, raster::kTargetCount> shadows;
  FeedbackLoops loops;
  // By the draws and clears so far.
  raster::TargetMask read = 0;
  raster::TargetMask written = 0;
};

class TargetWatch {
 public:
  // `targets` must outlive it.
  TargetWatch(const SubpassTargets& targets, const check::CommandRef& draw, const raster::BlendState& blend);

  // Those that access() is for.
  raster::TargetMask watched() const { return watched_; }
  const FeedbackLoops& loops() const { return targets_.loops; }
  // By this draw and earlier ones.
  raster::TargetMask written() const { return written_; }

  // Any thread may call this.
  void access(const check::TargetBlock& block);
  // `use` is the draw's, but for its scope and role.
  void finish(check::Checker& checker, const check::Use& use) const;

 private:
  void recordDrawn(check::Checker& checker, check::Use use, uint32_t target) const;

  const SubpassTargets& targets_;
  raster::TargetMask watched_ = 0;
  raster::TargetMask written_;
  std::array<check::TargetShadow::Tag, raster::kTargetCount> tags_{};
  // For the followed targets that it writes whole texels of.
  std::array<std::unique_ptr<check::DrawnPixels>, raster::kTargetCount> drawn_;
  // The targets whose undefined samples have decided a test.
  std::atomic<raster::TargetMask> testedUndefined_ = 0;
};

}  // namespace swivel::icd
