#include "icd/inspect/check/feedback_loops.hpp"

#include <functional>
#include <numeric>

#include "check/messages.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/views.hpp"

namespace swivel::icd {
namespace {

// Only a render pass object lists them.
raster::TargetMask possibleInputsOf(const raster::Pass& pass) {
  if (!pass.inputTargets) return ~raster::TargetMask{0};
  return std::accumulate(pass.inputTargets->begin(), pass.inputTargets->end(), raster::TargetMask{0}, std::bit_or());
}

}  // namespace

FeedbackLoops::FeedbackLoops(const cmd::Pass& pass, const Accesses& loads, check::CommandRef begin, bool ordersInputs)
    : begin_(std::move(begin)), ordersInputs_(ordersInputs) {
  const raster::TargetMask inputs = ordersInputs ? 0 : possibleInputsOf(pass.raster);
  for (const Access& load : loads) {
    if (load.kind != Access::Kind::Load) continue;
    const VkImageUsageFlags usage = pass.targets[load.index].view->image().usage();
    // With unified layouts, GENERAL will do. The usage stands for the flag that then enables the loop.
    const bool isGeneral = load.layout == VK_IMAGE_LAYOUT_GENERAL;
    const bool isLoopEnabled = load.layout == VK_IMAGE_LAYOUT_ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT ||
                               (isGeneral && (usage & VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT) != 0);
    const bool mayBeInput = (isGeneral || load.layout == VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ) &&
                            (usage & VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT) != 0 && (inputs >> load.index & 1) != 0;
    targets_.push_back({load.index, sideOf(load).box, isLoopEnabled});
    // Routines tell neither which sample they read, nor whether a stencil operation writes.
    const bool isExact = load.texels->surface.samples == 1 && load.index != raster::kStencilTarget;
    if (isExact && (isLoopEnabled || mayBeInput)) followed_ |= 1U << load.index;
  }
}

raster::TargetMask FeedbackLoops::targetsIn(check::Range range) const {
  raster::TargetMask found = 0;
  for (const Target& target : targets_) {
    if (target.area.slices().overlaps(range)) found |= 1U << target.slot;
  }
  return found;
}

bool FeedbackLoops::isOrderedInput(check::Range range) const {
  const raster::TargetMask targets = targetsIn(range);
  return targets != 0 && (ordersInputs_ || (targets & followed_) == 0);
}

void FeedbackLoops::checkShaderAccess(check::Checker& checker, const check::Use& use, const check::Place& place,
                                      raster::TargetMask written) const {
  for (const Target& target : targets_) {
    if (target.isLoopEnabled || (written >> target.slot & 1) == 0) continue;
    if (!target.area.slices().overlaps(place.footprint.bounds())) continue;
    check::Range bytes;
    target.area.forEachPlane([&](const check::Footprint& plane) {
      if (bytes.empty()) bytes = place.footprint.findCommonRun(plane, plane.bounds());
    });
    if (!bytes.empty())
      return check::reportFeedbackLoop(use, *begin_, checker.allocationAt(bytes.begin)->describe(bytes));
  }
}

}  // namespace swivel::icd
