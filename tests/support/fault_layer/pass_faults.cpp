// Faults in transformed render passes. The driver below turns everything, so what is to stay unturned is turned back.
#include <algorithm>
#include <cstdio>
#include <map>
#include <set>

#include "tests/support/fault_layer/layer.hpp"
#include "tools/lib/scenes/catalogue/parts.hpp"
#include "tools/lib/scenes/harness/by_hand.hpp"
#include "tools/lib/scenes/harness/spirv.hpp"

namespace swivel::faults {
namespace {

// Of the pass that is being recorded.
int degrees = 0;
VkExtent2D frame;

std::set<VkRenderPass> flaggedPasses;
std::map<VkShaderModule, client::Spirv> shaders;

// Every pipeline is made to set these by commands, since only then is the transform known.
struct FixedState {
  std::vector<VkViewport> viewports;
  std::vector<VkRect2D> scissors;
};
std::map<VkPipeline, FixedState> pipelines;

// Notes a pass's transform and area, and changes what the driver gets.
void enterPass(VkSurfaceTransformFlagBitsKHR& transform, VkRect2D& area, bool inSecondaries) {
  degrees = degreesOf(transform);
  frame = area.extent;
  if (has("pass-direction")) transform = client::transformOf((360 - degrees) % 360);
  if (has("transforms-ignored") || (has("inheritance-ignored") && inSecondaries)) {
    transform = client::transformOf(0);
    area.extent = client::rotated(frame, degrees);
  }
}

// The rectangle that lands in memory where `rect` would without a transform.
VkRect2D turnedBack(VkRect2D rect) {
  const VkExtent2D native = client::rotated(frame, degrees);
  const auto clip = [](int32_t& start, uint32_t& size, uint32_t limit) {
    start = std::min(start, int32_t(limit) - 1);
    size = std::min(size, limit - start);
  };
  if (rect.extent.width >= frame.width && rect.extent.height >= frame.height && rect.offset.x + rect.offset.y == 0)
    return rect;
  clip(rect.offset.x, rect.extent.width, native.width);
  clip(rect.offset.y, rect.extent.height, native.height);
  return render::rotated(rect, native, 360 - degrees);
}

std::vector<VkRect2D> spoiled(std::span<const VkRect2D> given) {
  std::vector scissors(given.begin(), given.end());
  for (VkRect2D& scissor : scissors) {
    if (has("scissor-not-turned") && degrees != 0) scissor = turnedBack(scissor);
    if (has("scissor-offset") && degrees != 0 && scissor.offset.x != 0) ++scissor.offset.x;
  }
  return scissors;
}

std::vector<VkViewport> spoiled(std::span<const VkViewport> given) {
  std::vector viewports(given.begin(), given.end());
  if (degrees == 0) return viewports;
  for (VkViewport& viewport : viewports) {
    if (has("viewport-offset")) ++viewport.x;
    if (has("depth-offset")) viewport.minDepth += 0.005F;
    // These are no faults: they make a quarter or a half of the vertices snap the other way.
    if (has("rounding")) viewport.x += 1.0F / 1024;
    if (has("rounding-in-y")) viewport.y += 1.0F / 512;
  }
  return viewports;
}

void CmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D* scissors) {
  NEXT(CmdSetScissor)(commands, first, count, spoiled({scissors, count}).data());
}

void CmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport* viewports) {
  NEXT(CmdSetViewport)(commands, first, count, spoiled({viewports, count}).data());
}

void CmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D* scissors) {
  NEXT(CmdSetScissorWithCount)(commands, count, spoiled({scissors, count}).data());
}

void CmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport* viewports) {
  NEXT(CmdSetViewportWithCount)(commands, count, spoiled({viewports, count}).data());
}

void CmdClearAttachments(VkCommandBuffer commands, uint32_t count, const VkClearAttachment* attachments, uint32_t,
                         const VkClearRect* given) {
  VkClearRect rect = *given;
  if (has("clear-not-turned") && degrees != 0) rect.rect = turnedBack(rect.rect);
  NEXT(CmdClearAttachments)(commands, count, attachments, 1, &rect);
}

// The cases put a structure that a fault changes at the head of its chain.
bool startsWith(const void* chain, VkStructureType type) {
  return chain && static_cast<const VkBaseInStructure*>(chain)->sType == type;
}

template <typename Command, typename Contents>
void beginPass(Command command, VkCommandBuffer commands, VkRenderPassBeginInfo info, Contents contents,
               VkSubpassContents kind) {
  VkRenderPassTransformBeginInfoQCOM turn{VK_STRUCTURE_TYPE_RENDER_PASS_TRANSFORM_BEGIN_INFO_QCOM};
  if (startsWith(info.pNext, turn.sType)) {
    turn = *static_cast<const VkRenderPassTransformBeginInfoQCOM*>(info.pNext);
    enterPass(turn.transform, info.renderArea, kind != VK_SUBPASS_CONTENTS_INLINE);
    info.pNext = &turn;
  } else if (has("flag-turns") && flaggedPasses.contains(info.renderPass) && kind == VK_SUBPASS_CONTENTS_INLINE) {
    turn.pNext = info.pNext;
    turn.transform = client::transformOf(180);
    info.pNext = &turn;
  }
  command(commands, &info, contents);
}

void CmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo* info, VkSubpassContents contents) {
  beginPass(NEXT(CmdBeginRenderPass), commands, *info, contents, contents);
}

void CmdBeginRenderPass2(VkCommandBuffer commands, const VkRenderPassBeginInfo* info,
                         const VkSubpassBeginInfo* subpass) {
  beginPass(NEXT(CmdBeginRenderPass2), commands, *info, subpass, subpass->contents);
}

VkResult BeginCommandBuffer(VkCommandBuffer commands, const VkCommandBufferBeginInfo* given) {
  degrees = 0;
  if (!given->pInheritanceInfo ||
      !startsWith(given->pInheritanceInfo->pNext,
                  VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDER_PASS_TRANSFORM_INFO_QCOM))
    return NEXT(BeginCommandBuffer)(commands, given);
  VkCommandBufferInheritanceInfo inheritance = *given->pInheritanceInfo;
  auto turn = *static_cast<const VkCommandBufferInheritanceRenderPassTransformInfoQCOM*>(inheritance.pNext);
  enterPass(turn.transform, turn.renderArea, true);
  inheritance.pNext = &turn;
  VkCommandBufferBeginInfo info = *given;
  info.pInheritanceInfo = &inheritance;
  return NEXT(BeginCommandBuffer)(commands, &info);
}

VkResult notePass(VkResult result, const VkRenderPass* pass, VkRenderPassCreateFlags flags) {
  flaggedPasses.erase(*pass);
  if (flags & VK_RENDER_PASS_CREATE_TRANSFORM_BIT_QCOM) flaggedPasses.insert(*pass);
  return result;
}

VkResult CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo* info, const VkAllocationCallbacks* allocator,
                          VkRenderPass* pass) {
  return notePass(NEXT(CreateRenderPass)(device, info, allocator, pass), pass, info->flags);
}

VkResult CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2* info, const VkAllocationCallbacks* allocator,
                           VkRenderPass* pass) {
  return notePass(NEXT(CreateRenderPass2)(device, info, allocator, pass), pass, info->flags);
}

VkResult CreateShaderModule(VkDevice device, const VkShaderModuleCreateInfo* info,
                            const VkAllocationCallbacks* allocator, VkShaderModule* module) {
  const VkResult result = NEXT(CreateShaderModule)(device, info, allocator, module);
  shaders[*module].assign(info->pCode, info->pCode + info->codeSize / 4);
  return result;
}

client::Owned<VkShaderModule> withOtherDerivatives(VkDevice device, client::Spirv code) {
  for (const render::Instruction instruction : render::instructionsOf(code)) {
    uint32_t& word = code[instruction.data() - code.data()];
    for (const spv::Op alongX : {spv::OpDPdx, spv::OpDPdxFine, spv::OpDPdxCoarse}) {
      // Each is followed by its twin along y.
      const int step = render::opcodeOf(instruction) - alongX;
      if (step != 0 && step != 1) continue;
      if (has("derivatives-swapped")) word += 1 - 2 * step;
      if (has("fine-derivatives")) word += spv::OpDPdxFine - alongX;
    }
  }
  return client::create(
      device, NEXT(CreateShaderModule), NEXT(DestroyShaderModule),
      {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size() * 4, .pCode = code.data()});
}

// The standard pattern as custom locations, which Swivel keeps upright under either raster rules.
const VkPipelineSampleLocationsStateCreateInfoEXT* uprightSamples(VkSampleCountFlagBits samples) {
  static std::vector<VkSampleLocationEXT> locations;
  static VkPipelineSampleLocationsStateCreateInfoEXT state;
  locations.clear();
  for (uint32_t index = 0; index < samples; ++index) {
    const VkOffset2D location = render::standardSampleLocation(samples, index);
    locations.push_back({float(location.x) / 16, float(location.y) / 16});
  }
  state = {VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT,
           nullptr,
           VK_TRUE,
           {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, nullptr, samples, {1, 1}, samples, locations.data()}};
  return &state;
}

bool isThin(VkExtent2D size) { return size.width == 4 * size.height || size.height == 4 * size.width; }

VkResult GetPhysicalDeviceFragmentShadingRatesKHR(VkPhysicalDevice physical, uint32_t* count,
                                                  VkPhysicalDeviceFragmentShadingRateKHR* out) {
  std::vector<VkPhysicalDeviceFragmentShadingRateKHR> rates(
      16, {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_KHR});
  uint32_t size = client::countOf(rates);
  NEXT(GetPhysicalDeviceFragmentShadingRatesKHR)(physical, &size, rates.data());
  rates.resize(size);
  if (has("other-rate-clamp")) std::erase_if(rates, [](const auto& rate) { return isThin(rate.fragmentSize); });
  return enumerate<VkPhysicalDeviceFragmentShadingRateKHR>(rates, count, out);
}

// Without 1x4 on offer, either 1x2 or 2x1 may stand in for it. Transposing a rate that is on offer is a fault.
const VkPipelineFragmentShadingRateStateCreateInfoKHR* changedRate(const void* chain, bool isFlagged) {
  static VkPipelineFragmentShadingRateStateCreateInfoKHR rate;
  rate = *static_cast<const VkPipelineFragmentShadingRateStateCreateInfoKHR*>(chain);
  VkExtent2D& size = rate.fragmentSize;
  const bool isClamped = has("other-rate-clamp") && isThin(size);
  if (isClamped) size = {std::min(size.width, 2U), std::min(size.height, 2U)};
  if (isFlagged && (isClamped || has("rate-transposed"))) size = client::rotated(size, 90);
  return &rate;
}

// A rule that is newer than Debian 12's validation layer.
void reportFragmentStageUnderDiscard(const VkGraphicsPipelineCreateInfo& info) {
  const std::span dynamic(info.pDynamicState->pDynamicStates, info.pDynamicState->dynamicStateCount);
  if (info.pRasterizationState->rasterizerDiscardEnable &&
      std::ranges::count(dynamic, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE) == 0 &&
      info.pStages[info.stageCount - 1].stage == VK_SHADER_STAGE_FRAGMENT_BIT) {
    std::fputs("VUID-VkGraphicsPipelineCreateInfo-pStages-06894\n", stderr);
  }
}

VkResult CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t,
                                 const VkGraphicsPipelineCreateInfo* given, const VkAllocationCallbacks* allocator,
                                 VkPipeline* pipeline) {
  VkGraphicsPipelineCreateInfo info = *given;
  std::vector stages(info.pStages, info.pStages + info.stageCount);
  reportFragmentStageUnderDiscard(info);
  client::Owned<VkShaderModule> changed;
  VkPipelineMultisampleStateCreateInfo multisample = *info.pMultisampleState;
  if (flaggedPasses.contains(info.renderPass)) {
    if (has("derivatives-swapped") || has("fine-derivatives"))
      stages.back().module = changed = withOtherDerivatives(device, shaders[stages.back().module]);
    if (has("upright-samples") && !multisample.pNext)
      multisample.pNext = uprightSamples(multisample.rasterizationSamples);
  }
  info.pMultisampleState = &multisample;
  if (startsWith(info.pNext, VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR))
    info.pNext = changedRate(info.pNext, flaggedPasses.contains(info.renderPass));
  info.pStages = stages.data();

  VkPipelineDynamicStateCreateInfo dynamic = *info.pDynamicState;
  std::vector states(dynamic.pDynamicStates, dynamic.pDynamicStates + dynamic.dynamicStateCount);
  const VkPipelineViewportStateCreateInfo& views = *info.pViewportState;
  FixedState fixed;
  if (views.viewportCount != 0 && std::ranges::count(states, VK_DYNAMIC_STATE_VIEWPORT) == 0) {
    fixed = {{views.pViewports, views.pViewports + views.viewportCount},
             {views.pScissors, views.pScissors + views.scissorCount}};
    states.insert(states.end(), {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR});
  }
  dynamic.dynamicStateCount = client::countOf(states);
  dynamic.pDynamicStates = states.data();
  info.pDynamicState = &dynamic;
  const VkResult result = NEXT(CreateGraphicsPipelines)(device, cache, 1, &info, allocator, pipeline);
  pipelines[*pipeline] = fixed;
  return result;
}

void CmdBindPipeline(VkCommandBuffer commands, VkPipelineBindPoint point, VkPipeline pipeline) {
  NEXT(CmdBindPipeline)(commands, point, pipeline);
  const FixedState& fixed = pipelines[pipeline];
  if (point != VK_PIPELINE_BIND_POINT_GRAPHICS || fixed.viewports.empty()) return;
  CmdSetViewport(commands, 0, client::countOf(fixed.viewports), fixed.viewports.data());
  CmdSetScissor(commands, 0, client::countOf(fixed.scissors), fixed.scissors.data());
}

void CmdDraw(VkCommandBuffer commands, uint32_t vertices, uint32_t instances, uint32_t first, uint32_t firstInstance) {
  if (!has("draws-nothing")) NEXT(CmdDraw)(commands, vertices, instances, first, firstInstance);
}

}  // namespace

std::vector<Hook> passHooks() {
  return {HOOK(CreateRenderPass),
          HOOK(CreateRenderPass2),
          HOOK(CreateShaderModule),
          HOOK(CreateGraphicsPipelines),
          HOOK(BeginCommandBuffer),
          HOOK(CmdBeginRenderPass),
          HOOK(CmdBeginRenderPass2),
          HOOK(CmdBindPipeline),
          HOOK(CmdSetViewport),
          HOOK(CmdSetScissor),
          HOOK(CmdSetViewportWithCount),
          HOOK(CmdSetScissorWithCount),
          HOOK(CmdClearAttachments),
          HOOK(CmdDraw),
          HOOK(GetPhysicalDeviceFragmentShadingRatesKHR)};
}

}  // namespace swivel::faults
