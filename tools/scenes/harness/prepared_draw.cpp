#include "tools/scenes/harness/prepared_draw.hpp"

#include "tools/scenes/harness/shaders.hpp"

namespace swivel::render {

using namespace client;

namespace {

// Blanks the values too, so that a driver that ignored the commands would draw something else.
void makeDynamic(GraphicsPipelineInfo& info) {
  info.dynamic.insert(info.dynamic.end(), {VK_DYNAMIC_STATE_VIEWPORT,
                                           VK_DYNAMIC_STATE_SCISSOR,
                                           VK_DYNAMIC_STATE_LINE_WIDTH,
                                           VK_DYNAMIC_STATE_DEPTH_BIAS,
                                           VK_DYNAMIC_STATE_BLEND_CONSTANTS,
                                           VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK,
                                           VK_DYNAMIC_STATE_STENCIL_WRITE_MASK,
                                           VK_DYNAMIC_STATE_STENCIL_REFERENCE,
                                           VK_DYNAMIC_STATE_CULL_MODE,
                                           VK_DYNAMIC_STATE_FRONT_FACE,
                                           VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY,
                                           VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE,
                                           VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE,
                                           VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,
                                           VK_DYNAMIC_STATE_DEPTH_BOUNDS,
                                           VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE,
                                           VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE,
                                           VK_DYNAMIC_STATE_STENCIL_OP,
                                           VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE,
                                           VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
                                           VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE});
  info.viewports.assign(info.viewports.size(), {0, 0, 1, 1, 0, 1});
  info.scissors.assign(info.scissors.size(), {});
  info.primitiveRestart = false;
  info.raster = {.pNext = info.raster.pNext,
                 .depthClampEnable = info.raster.depthClampEnable,
                 .polygonMode = info.raster.polygonMode};
  info.depthStencil = {};
  info.blendState = {.logicOpEnable = info.blendState.logicOpEnable, .logicOp = info.blendState.logicOp};
}

void setRasterState(VkCommandBuffer commands, const VkPipelineRasterizationStateCreateInfo& state) {
  vkCmdSetRasterizerDiscardEnable(commands, state.rasterizerDiscardEnable);
  vkCmdSetCullMode(commands, state.cullMode);
  vkCmdSetFrontFace(commands, state.frontFace);
  vkCmdSetDepthBiasEnable(commands, state.depthBiasEnable);
  vkCmdSetDepthBias(commands, state.depthBiasConstantFactor, state.depthBiasClamp, state.depthBiasSlopeFactor);
  vkCmdSetLineWidth(commands, state.lineWidth == 0 ? 1 : state.lineWidth);
}

void setStencilFace(VkCommandBuffer commands, VkStencilFaceFlags face, const VkStencilOpState& state) {
  vkCmdSetStencilOp(commands, face, state.failOp, state.passOp, state.depthFailOp, state.compareOp);
  vkCmdSetStencilCompareMask(commands, face, state.compareMask);
  vkCmdSetStencilWriteMask(commands, face, state.writeMask);
  vkCmdSetStencilReference(commands, face, state.reference);
}

void setDepthStencilState(VkCommandBuffer commands, const VkPipelineDepthStencilStateCreateInfo& state) {
  vkCmdSetDepthTestEnable(commands, state.depthTestEnable);
  vkCmdSetDepthWriteEnable(commands, state.depthWriteEnable);
  vkCmdSetDepthCompareOp(commands, state.depthCompareOp);
  vkCmdSetDepthBoundsTestEnable(commands, state.depthBoundsTestEnable);
  vkCmdSetDepthBounds(commands, state.minDepthBounds, state.maxDepthBounds);
  vkCmdSetStencilTestEnable(commands, state.stencilTestEnable);
  setStencilFace(commands, VK_STENCIL_FACE_FRONT_BIT, state.front);
  setStencilFace(commands, VK_STENCIL_FACE_BACK_BIT, state.back);
}

std::array<float, 4> turnMatrix(int degrees) {
  const float cosine = degrees == 0 ? 1.0F : degrees == 180 ? -1.0F : 0.0F;
  const float sine = degrees == 90 ? 1.0F : degrees == 270 ? -1.0F : 0.0F;
  return {cosine, sine, -sine, cosine};
}

}  // namespace

VkRect2D pixelsOf(const Region& region, VkExtent2D frame) {
  const auto column = [&](float share) { return int32_t(std::lround(share * float(frame.width))); };
  const auto row = [&](float share) { return int32_t(std::lround(share * float(frame.height))); };
  const float top = std::fmin(region.top, region.top + region.height);
  const VkOffset2D corner = {column(region.left), row(top)};
  return {corner,
          {uint32_t(column(region.left + region.width) - corner.x),
           uint32_t(row(top + std::fabs(region.height)) - corner.y)}};
}

PreparedDraw::PreparedDraw(const Device& device, const Draw& draw, const Conditions& conditions, const RenderPass& pass,
                           const DescriptorSet& set)
    : device_(device), draw_(draw), conditions_(conditions), vertices_(device, draw.vertices) {
  for (const Region& region : draw.viewports) {
    const auto [corner, size] = placed(region);
    const float height = std::copysign(float(size.height), region.height);
    viewports_.push_back({float(corner.x), float(corner.y) - std::fmin(height, 0.0F), float(size.width), height,
                          draw.depthRange.x, draw.depthRange.y});
  }
  for (const Region& region : draw.scissors) scissors_.push_back(placed(region));
  scissors_.resize(viewports_.size(), placed({}));
  for (uint32_t index = 0; index < conditions.samples; ++index) {
    locations_.push_back({float(customSampleLocation(index).x) / 16, float(customSampleLocation(index).y) / 16});
  }
  if (draw.indexType == VK_INDEX_TYPE_UINT16) {
    indices_.emplace(device, std::vector<uint16_t>(draw.indices.begin(), draw.indices.end()));
  } else if (!draw.indices.empty()) {
    indices_.emplace(device, draw.indices);
  }
  pipeline_ = createPipeline(pass, set);
}

VkRect2D PreparedDraw::placed(const Region& region) const {
  VkExtent2D frame = conditions_.frame;
  VkRect2D rect = pixelsOf(region, frame);
  for (int done = 0; done < handDegrees(); done += 90) {
    rect = {{int32_t(frame.height - rect.extent.height) - rect.offset.y, rect.offset.x}, turned(rect.extent, 90)};
    frame = turned(frame, 90);
  }
  return rect;
}

VkPipelineFragmentShadingRateStateCreateInfoKHR PreparedDraw::rateState() const {
  const ShadingRate rate = draw_.rate.value_or(ShadingRate{});
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR,
          .fragmentSize = turned(rate.size, handDegrees()),
          .combinerOps = {rate.withPrimitive, rate.withAttachment}};
}

VkSampleLocationsInfoEXT PreparedDraw::sampleLocations() const {
  return {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT,
          nullptr,
          conditions_.samples,
          {1, 1},
          countOf(locations_),
          locations_.data()};
}

Pipeline PreparedDraw::createPipeline(const RenderPass& pass, const DescriptorSet& set) const {
  GraphicsPipelineInfo info = draw_.state;
  compileShaders(draw_, conditions_.samples, info);
  info.sets = {&set};
  info.attributes = {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};
  info.viewports = viewports_;
  info.scissors = scissors_;
  info.multisample.pSampleMask = &draw_.sampleMask;

  VkPipelineSampleLocationsStateCreateInfoEXT locations{
      VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT, nullptr, VK_TRUE, sampleLocations()};
  if (draw_.customLocations) info.multisample.pNext = &locations;
  const VkPipelineFragmentShadingRateStateCreateInfoKHR rate = rateState();
  if (draw_.rate && !draw_.dynamic) info.next = &rate;
  if (draw_.dynamic) {
    makeDynamic(info);
    locations.sampleLocationsInfo = {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT};
    if (draw_.customLocations) info.dynamic.push_back(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT);
    if (draw_.rate) info.dynamic.push_back(VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR);
  }
  return {device_, pass, info};
}

void PreparedDraw::setDynamicState(VkCommandBuffer commands) const {
  vkCmdSetViewport(commands, 0, countOf(viewports_), viewports_.data());
  vkCmdSetScissor(commands, 0, countOf(scissors_), scissors_.data());
  vkCmdSetPrimitiveTopology(commands, draw_.state.topology);
  vkCmdSetPrimitiveRestartEnable(commands, draw_.state.primitiveRestart);
  vkCmdSetBlendConstants(commands, draw_.state.blendState.blendConstants);
  setRasterState(commands, draw_.state.raster);
  setDepthStencilState(commands, draw_.state.depthStencil);
  if (draw_.customLocations) {
    const VkSampleLocationsInfoEXT locations = sampleLocations();
    device_.function<PFN_vkCmdSetSampleLocationsEXT>("vkCmdSetSampleLocationsEXT")(commands, &locations);
  }
  if (draw_.rate) {
    const VkPipelineFragmentShadingRateStateCreateInfoKHR rate = rateState();
    device_.function<PFN_vkCmdSetFragmentShadingRateKHR>("vkCmdSetFragmentShadingRateKHR")(commands, &rate.fragmentSize,
                                                                                           rate.combinerOps);
  }
}

void PreparedDraw::record(VkCommandBuffer commands) const {
  pipeline_->bind(commands);
  if (draw_.dynamic) setDynamicState(commands);
  const Vec2 frame = {float(conditions_.frame.width), float(conditions_.frame.height)};
  pipeline_->push(commands, PushConstants{turnMatrix(handDegrees()), frame, int32_t(conditions_.samples)});
  vertices_.bindAsVertices(commands);
  if (indices_) {
    vkCmdBindIndexBuffer(commands, *indices_, 0, draw_.indexType);
    vkCmdDrawIndexed(commands, countOf(draw_.indices), draw_.instances, 0, 0, 0);
  } else {
    vkCmdDraw(commands, countOf(draw_.vertices), draw_.instances, 0, 0);
  }
  for (const ClearRectangle& clear : draw_.clears) {
    const VkClearRect rect{placed(clear.where), clear.firstLayer, 1};
    vkCmdClearAttachments(commands, 1, &clear.what, 1, &rect);
  }
}

}  // namespace swivel::render
