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
      drawn_[target] = std::make_unique<Drawn>(slicesOf(target));
    }
    if (shadow || drawn_[target]) watched_ |= 1U << target;
  }
}

check::Range TargetWatch::slicesOf(uint32_t target) const {
  return check::TexelBox{targets_.pass->raster.attachments[target].surface}.slices();
}

void TargetWatch::noteDrawn(const check::TargetBlock& block, check::LaneMask lanes) {
  const raster::Pass& pass = targets_.pass->raster;
  const image::Surface& surface = pass.attachments[block.target].surface;
  if (block.layer >= surface.slices) return;
  Drawn& drawn = *drawn_[block.target];
  const std::lock_guard lock(drawn.mutex);
  const auto add = [&](UprightRect pixels) {
    const NativeRect texels =
        pass.rotation.toNative(pixels, {pass.area.right, pass.area.bottom}).intersect(rectOf(surface));
    for (int32_t y = texels.top; !texels.empty() && y < texels.bottom; ++y) {
      drawn.bytes.add(
          check::Range::of(surface.at(texels.left, y, block.layer), size_t(texels.width()) * surface.blockBytes));
    }
  };
  if (lanes == check::kAllLanes) return add({block.left, block.top, block.left + 4, block.top + 4});
  check::forEachLane(lanes, [&](uint32_t lane) {
    const int32_t x = block.left + check::TargetBlock::columnOf(lane), y = block.top + check::TargetBlock::rowOf(lane);
    add({x, y, x + 1, y + 1});
  });
}

void TargetWatch::access(const check::TargetBlock& block) {
  const bool isColor = block.target < raster::kDepthTarget;
  // A blend writes what it reads.
  if (drawn_[block.target]) noteDrawn(block, isColor ? block.reads | block.replaces : block.replaces);
  check::TargetShadow* shadow = targets_.shadows[block.target].get();
  if (shadow && shadow->access(block, tags_[block.target]) && !isColor) testedUndefined_ |= 1U << block.target;
}

void TargetWatch::finish(check::Checker& checker, check::Use use) {
  use.role = check::Use::Role::Drawn;
  for (uint32_t target = 0; watched_ >> target != 0; ++target) {
    if (drawn_[target]) {
      use.scope = target < raster::kDepthTarget ? kColorWrite : kDepthWrite;
      const check::LayoutClaim claim{&targets_.pass->targets[target].view->image().layout()};
      checker.access(use, {drawn_[target]->bytes.finish(), claim, slicesOf(target)});
    }
    if ((testedUndefined_ >> target & 1) == 0) continue;
    check::reportUndefined(*use.command,
                           target == raster::kDepthTarget ? "decide a depth test" : "decide a stencil test",
                           *targets_.shadows[target]->discard());
  }
}

}  // namespace swivel::icd
