// The faults that swivel compare must find. Those of one draw strike where firstInstance is SWIVEL_TEST_INSTANCE, or 0.
#include <cstdlib>
#include <map>

#include "tests/support/fault_layer/layer.hpp"

namespace swivel::faults {
namespace {

constexpr int32_t kTileStart = 64;
constexpr int32_t kTileEnd = 128;

std::map<VkPipeline, VkRect2D> staticScissors;
VkRect2D scissor;

bool isChosen(uint32_t firstInstance) {
  const char* chosen = std::getenv("SWIVEL_TEST_INSTANCE");
  return firstInstance == (chosen ? std::strtoul(chosen, nullptr, 10) : 0);
}

VkResult CreateSampler(VkDevice device, const VkSamplerCreateInfo* given, const VkAllocationCallbacks* allocator,
                       VkSampler* sampler) {
  VkSamplerCreateInfo info = *given;
  if (has("draw-mip-level") && !info.unnormalizedCoordinates) info.mipLodBias += 1;
  return NEXT(CreateSampler)(device, &info, allocator, sampler);
}

// A view with several levels is a texture, and no attachment.
VkResult CreateImageView(VkDevice device, const VkImageViewCreateInfo* given, const VkAllocationCallbacks* allocator,
                         VkImageView* view) {
  VkImageViewCreateInfo info = *given;
  if (has("draw-swizzle") && info.subresourceRange.aspectMask == VK_IMAGE_ASPECT_COLOR_BIT &&
      info.subresourceRange.levelCount > 1) {
    info.components.r = VK_COMPONENT_SWIZZLE_B;
    info.components.b = VK_COMPONENT_SWIZZLE_R;
  }
  return NEXT(CreateImageView)(device, &info, allocator, view);
}

VkResult createPipeline(VkDevice device, VkPipelineCache cache, VkGraphicsPipelineCreateInfo info,
                        const VkAllocationCallbacks* allocator, VkPipeline* pipeline) {
  VkPipelineColorBlendStateCreateInfo blend{};
  std::vector<VkPipelineColorBlendAttachmentState> attachments;
  if (has("draw-blend-factor") && info.pColorBlendState) {
    blend = *info.pColorBlendState;
    attachments.assign(blend.pAttachments, blend.pAttachments + blend.attachmentCount);
    for (VkPipelineColorBlendAttachmentState& state : attachments)
      state.dstColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA;
    blend.pAttachments = attachments.data();
    info.pColorBlendState = &blend;
  }
  VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO};
  if (info.pDynamicState) dynamic = *info.pDynamicState;
  std::vector<VkDynamicState> states(dynamic.pDynamicStates, dynamic.pDynamicStates + dynamic.dynamicStateCount);
  const bool takesScissor = has("draw-stale-tile") && std::ranges::count(states, VK_DYNAMIC_STATE_SCISSOR) == 0;
  if (takesScissor) {
    states.push_back(VK_DYNAMIC_STATE_SCISSOR);
    dynamic.dynamicStateCount = uint32_t(states.size());
    dynamic.pDynamicStates = states.data();
    info.pDynamicState = &dynamic;
  }
  const VkResult result = NEXT(CreateGraphicsPipelines)(device, cache, 1, &info, allocator, pipeline);
  if (takesScissor) staticScissors[*pipeline] = *info.pViewportState->pScissors;
  return result;
}

VkResult CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                 const VkGraphicsPipelineCreateInfo* infos, const VkAllocationCallbacks* allocator,
                                 VkPipeline* pipelines) {
  VkResult result = VK_SUCCESS;
  for (uint32_t index = 0; index < count && result == VK_SUCCESS; ++index)
    result = createPipeline(device, cache, infos[index], allocator, &pipelines[index]);
  return result;
}

void CmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D* scissors) {
  scissor = scissors[0];
  NEXT(CmdSetScissor)(commands, first, count, scissors);
}

void CmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipeline pipeline) {
  NEXT(CmdBindPipeline)(commands, point, pipeline);
  if (staticScissors.contains(pipeline)) CmdSetScissor(commands, 0, 1, &staticScissors[pipeline]);
}

// The scissor must hold the tile.
template <typename Draw>
void drawWithFault(VkCommandBuffer commands, uint32_t firstInstance, Draw draw) {
  if (!isChosen(firstInstance) || !(has("draw-dropped") || has("draw-stale-tile"))) return draw();
  if (has("draw-dropped")) return;
  const auto [width, height] = scissor.extent;
  constexpr uint32_t kSide = kTileEnd - kTileStart;
  for (const VkRect2D& around : {VkRect2D{{0, 0}, {width, kTileStart}}, VkRect2D{{0, kTileStart}, {kTileStart, kSide}},
                                 VkRect2D{{kTileEnd, kTileStart}, {width - kTileEnd, kSide}},
                                 VkRect2D{{0, kTileEnd}, {width, height - kTileEnd}}}) {
    NEXT(CmdSetScissor)(commands, 0, 1, &around);
    draw();
  }
  NEXT(CmdSetScissor)(commands, 0, 1, &scissor);
}

void CmdDraw(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first, uint32_t firstInstance) {
  drawWithFault(commands, firstInstance, [&] { NEXT(CmdDraw)(commands, count, instances, first, firstInstance); });
}

void CmdDrawIndexed(VkCommandBuffer commands, uint32_t count, uint32_t instances, uint32_t first, int32_t offset,
                    uint32_t firstInstance) {
  drawWithFault(commands, firstInstance,
                [&] { NEXT(CmdDrawIndexed)(commands, count, instances, first, offset, firstInstance); });
}

}  // namespace

std::vector<Hook> drawHooks() {
  return {HOOK(CreateSampler),   HOOK(CreateImageView), HOOK(CreateGraphicsPipelines), HOOK(CmdSetScissor),
          HOOK(CmdBindPipeline), HOOK(CmdDraw),         HOOK(CmdDrawIndexed)};
}

}  // namespace swivel::faults
