// The attachments of one subpass, as resources that its shaders may also access.
#pragma once

#include "icd/commands/commands.hpp"
#include "icd/inspect/check/places.hpp"

namespace swivel::icd {

// Without a feedback loop enabled, a shader may read a written attachment only as an input attachment. With either, it
// needs a barrier after earlier draws to the same pixels.
class FeedbackLoops {
 public:
  FeedbackLoops() = default;
  // With `ordersInputs`, pipelines may ask for input attachments in rasterisation order.
  FeedbackLoops(const cmd::Pass& pass, const Accesses& loads, check::CommandRef begin, bool ordersInputs);

  // The targets that shaders may read after a barrier, and whose drawn pixels therefore matter.
  raster::TargetMask followed() const { return followed_; }
  // The targets that have a subresource in `range`.
  raster::TargetMask targetsIn(check::Range range) const;
  // Whether an input attachment in `range` is a target whose reads need no barrier here.
  bool isOrderedInput(check::Range range) const;
  // `written` has the targets that this draw or an earlier one of the subpass writes.
  void checkShaderAccess(check::Checker& checker, const check::Use& use, const check::Place& place,
                         raster::TargetMask written) const;

 private:
  struct Target {
    uint32_t slot;
    check::TexelBox area;
    bool isLoopEnabled;
  };

  std::vector<Target> targets_;
  raster::TargetMask followed_ = 0;
  check::CommandRef begin_;
  bool ordersInputs_ = false;
};

}  // namespace swivel::icd
