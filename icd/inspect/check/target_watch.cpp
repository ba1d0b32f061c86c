#include "icd/inspect/check/target_watch.hpp"

#include <algorithm>

#include "check/messages.hpp"
#include "icd/objects/image.hpp"
#include "icd/objects/views.hpp"
#include "image/format.hpp"

namespace swivel::icd {
namespace {

constexpr check::Scope kColorWrite{VK_PIPELINE_STAGE_2_COLOR_ATTACHMENT_OUTPUT_BIT,
                                   VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT};
constexpr check::Scope kDepthWrite{
    VK_PIPELINE_STAGE_2_EARLY_FRAGMENT_TESTS_BIT | VK_PIPELINE_STAGE_2_LATE_FRAGMENT_TESTS_BIT,
    VK_ACCESS_2_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT};

bool writesEveryChannel(VkColorComponentFlags mask, VkFormat format) {
  const image::FormatInfo& info = image::formatInfo(format);
  for (uint32_t channel = 0; channel < 4; ++channel) {
    if (info.channels[channel].bits != 0 && (mask >> channel & 1) == 0) return false;
  }
  return true;
}

}  // namespace

TargetWatch::TargetWatch(const SubpassTargets& targets, const check::CommandRef& draw, const raster::BlendState& blend)
    : targets_(targets), written_(targets.written) {
  const bool blends = blend.logicOpEnable || std::ranges::count(blend.enables, VK_FALSE) < raster::kMaxColorAttachments;
  for (uint32_t target = 0; target < raster::kTargetCount; ++target) {
    const bool isColor = target < raster::kDepthTarget;
    check::TargetShadow* shadow = targets.shadows[target].get();
    if (shadow && isColor) tags_[target] = blends ? shadow->addBlender(draw) : check::TargetShadow::kUntouched;
    // A shader may read the channels that a mask leaves alone.
    if (((targets.loops.followed() & written_) >> target & 1) != 0 &&
        (!isColor ||
         writesEveryChannel(blend.writeMasks[target], targets.pass->raster.attachments[target].surface.format))) {
      drawn_[target] = std::make_unique<check::DrawnPixels>();
    }
    if (shadow || drawn_[target]) watched_ |= 1U << target;
  }
}

void TargetWatch::access(const check::TargetBlock& block) {
  const bool isColor = block.target < raster::kDepthTarget;
  // A blend writes what it reads.
  if (drawn_[block.target]) drawn_[block.target]->add(block, isColor ? block.reads | block.replaces : block.replaces);
  check::TargetShadow* shadow = targets_.shadows[block.target].get();
  if (shadow && shadow->access(block, tags_[block.target]) && !isColor) testedUndefined_ |= 1U << block.target;
}

void TargetWatch::recordDrawn(check::Checker& checker, check::Use use, uint32_t target) const {
  const raster::Pass& pass = targets_.pass->raster;
  const image::Surface& surface = pass.attachments[target].surface;
  use.role = check::Use::Role::Drawn;
  use.scope = target < raster::kDepthTarget ? kColorWrite : kDepthWrite;
  checker.access(use,
                 {.footprint = drawn_[target]->footprintIn(surface, pass.rotation, {pass.area.right, pass.area.bottom}),
                  .claim = {&targets_.pass->targets[target].view->image().layout()},
                  .holder = check::TexelBox{surface}.slices()});
}

void TargetWatch::finish(check::Checker& checker, const check::Use& use) const {
  for (uint32_t target = 0; watched_ >> target != 0; ++target) {
    if (drawn_[target]) recordDrawn(checker, use, target);
    if ((testedUndefined_ >> target & 1) == 0) continue;
    check::reportUndefined(*use.command,
                           target == raster::kDepthTarget ? "decide a depth test" : "decide a stencil test",
                           *targets_.shadows[target]->discard());
  }
}

}  // namespace swivel::icd
