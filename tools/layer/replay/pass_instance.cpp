#include "tools/layer/replay/pass_instance.hpp"

#include <bit>

namespace swivel::layer {
namespace {

template <typename Space>
Rect<Space> rectOf(const VkRect2D& rect) {
  return Rect<Space>::of({rect.offset.x, rect.offset.y}, {int32_t(rect.extent.width), int32_t(rect.extent.height)});
}

// Old Adreno headers swapped the two structure types.
Rotation rotationIn(const void* chain) {
  for (const VkStructureType type : {VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM,
                                     VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM}) {
    const auto* given = client::findChained<VkRenderPassTransformBeginInfoQCOM>(chain, type);
    if (given) return Rotation::fromTransform(given->transform).value_or(Rotation());
  }
  return {};
}

}  // namespace

RenderArea::RenderArea(VkRect2D area, const void* chain, uint32_t layerCount)
    : rotation_(rotationIn(chain)), layerCount_(layerCount) {
  const VkBaseInStructure parent{.pNext = static_cast<const VkBaseInStructure*>(chain)};
  const auto* group = chained<VkDeviceGroupRenderPassBeginInfo>(parent);
  const UprightRect upright =
      rectOf<Upright>(group && group->deviceRenderAreaCount != 0 ? group->pDeviceRenderAreas[0] : area);
  rect_ = rotation_.toNative(upright, {upright.right, upright.bottom});
  if (const auto* views = chained<VkMultiviewPerViewRenderAreasRenderPassBeginInfoQCOM>(parent)) {
    viewAreas_ = {views->pPerViewRenderAreas, views->perViewRenderAreaCount};
  }
}

std::vector<uint32_t> RenderArea::layersOf(uint32_t viewMask) const {
  std::vector<uint32_t> layers = layerRange(0, viewMask == 0 ? layerCount_ : 0);
  for (; viewMask != 0; viewMask &= viewMask - 1) layers.push_back(std::countr_zero(viewMask));
  return layers;
}

void RenderArea::addImplicit(Targets& targets, Target whole, uint32_t viewMask) const {
  whole.output.name += dump::kResolveSuffix;
  add(targets, std::move(whole), viewMask);
}

void RenderArea::add(Targets& targets, Target whole, uint32_t viewMask) const {
  if (!whole.image) return;
  whole.output.transform = rotation_;
  for (const uint32_t layer : layersOf(viewMask)) {
    whole.layers = {layer};
    whole.output.region =
        viewMask != 0 && layer < viewAreas_.size() ? rect_.intersect(rectOf<Native>(viewAreas_[layer])) : rect_;
    targets.push_back(whole);
  }
}

}  // namespace swivel::layer
