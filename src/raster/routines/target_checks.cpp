#include "raster/routines/target_checks.hpp"

#include "base/settings.hpp"
#include "check/shader_monitor.hpp"
#include "raster/routines/advanced_blend.hpp"

namespace swivel::raster {
namespace {

using check::ShaderMonitor;
using check::TargetBlock;

// Every compiler gives offsets in a class without virtual bases.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Winvalid-offsetof"
constexpr size_t kWatchedTargets = offsetof(ShaderMonitor, watchedTargets);
constexpr size_t kCallAccessTarget = offsetof(ShaderMonitor, callAccessTarget);
#pragma GCC diagnostic pop

void tell(uint32_t target, const Block& block, Mixing mixed, UInt sample, Bool reads, Bool replaces) {
  const Address monitor = field<Address>({bindingsArgument()}, offsetof(texture::Bindings, monitor));
  const UInt watched = ir::load<UInt>(Pointer{monitor} + kWatchedTargets, ir::Memory::Mutable, monitor != uint64_t{0});
  const UInt lanes = ir::ballot(reads | replaces);
  ir::ifThen((ir::ballot((watched >> target & 1U) != 0U) & lanes) != 0U, [&] {
    const Address record = ir::allocate(sizeof(TargetBlock));
    const auto set = [&](size_t member, UInt value) { ir::storeAllLanes(Pointer{record} + member, value); };
    const UInt flags = ir::shuffle(block.primitive(mixed).flags(), UInt::of(ir::Op::HighestBit, lanes));
    set(offsetof(TargetBlock, target), target);
    set(offsetof(TargetBlock, layer), flags & flag::kLayerMask);
    set(offsetof(TargetBlock, sample), sample);
    set(offsetof(TargetBlock, left), listField<UInt>(offsetof(WorkList, tileCorner.x)) + block.left());
    set(offsetof(TargetBlock, top), listField<UInt>(offsetof(WorkList, tileCorner.y)) + block.top());
    set(offsetof(TargetBlock, reads), ir::ballot(reads));
    set(offsetof(TargetBlock, replaces), ir::ballot(replaces));
    ir::call(ir::load<Address>(Pointer{monitor} + kCallAccessTarget), monitor, record, uint64_t{0});
  });
}

// True only where the result surely depends on the stored colour.
Bool keepsDestination(const ColorKey& key, Float alpha) {
  // The four bits of a VkLogicOp are its truth table.
  if (key.logicOp != VK_LOGIC_OP_COPY) return ((key.logicOp ^ key.logicOp >> 1) & 5) != 0;
  const VkPipelineColorBlendAttachmentState& blend = key.blend;
  if (!blend.blendEnable || blend.colorWriteMask == VK_COLOR_COMPONENT_A_BIT || isAdvanced(blend.colorBlendOp))
    return false;
  if (blend.colorBlendOp == VK_BLEND_OP_MIN || blend.colorBlendOp == VK_BLEND_OP_MAX) return true;
  if (blend.srcColorBlendFactor == VK_BLEND_FACTOR_DST_COLOR) return true;
  // Less than this rounds away in eight bits.
  constexpr float kLeastWeight = 1.0F / 512;
  switch (blend.dstColorBlendFactor) {
    case VK_BLEND_FACTOR_ONE:
    case VK_BLEND_FACTOR_SRC_COLOR: return true;
    case VK_BLEND_FACTOR_SRC_ALPHA: return alpha > kLeastWeight;
    case VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA: return alpha < 1 - kLeastWeight;
    default: return false;
  }
}

bool looksAtStored(VkCompareOp op) { return op != VK_COMPARE_OP_ALWAYS && op != VK_COMPARE_OP_NEVER; }

}  // namespace

void checkColorWrite(const FragmentKey& key, uint32_t target, const Block& block, const Coverage& coverage,
                     UInt alpha) {
  if (!settings().check) return;
  const Bool keeps = keepsDestination(key.colors[target], ir::as<Float>(alpha));
  for (const auto& [sample, covered] : coverage)
    tell(target, block, key.mixed, sample, covered & keeps, covered & !keeps);
}

void checkTests(const DepthStencilKey& key, const Block& block, UInt sample, Bool tested, Bool passed) {
  if (!settings().check) return;
  if (key.stencil.present()) {
    const Bool back = block.primitive().backFacing();
    const auto& [frontOps, backOps] = key.faces;
    const Bool reads = select(back, Bool(looksAtStored(backOps.compare)), Bool(looksAtStored(frontOps.compare)));
    const Bool writes = select(back, Bool(!backOps.keeps()), Bool(!frontOps.keeps()));
    tell(kStencilTarget, block, Mixing::None, sample, tested & reads, tested & writes);
  }
  if (key.depth.present()) {
    // The stencil test may have stopped any lane that did not pass.
    const Bool reached = key.stencil.present() ? passed : tested;
    tell(kDepthTarget, block, Mixing::None, sample, reached & Bool(looksAtStored(key.depthCompare) || key.depthBounds),
         passed & Bool(key.depthWrite != 0));
  }
}

}  // namespace swivel::raster
