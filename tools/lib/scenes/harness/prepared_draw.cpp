#include "tools/lib/scenes/harness/prepared_draw.hpp"

#include <algorithm>
#include <bit>

#include "tools/lib/scenes/harness/by_hand.hpp"
#include "tools/lib/scenes/harness/mesh_shaders.hpp"
#include "tools/lib/scenes/harness/shaders.hpp"

namespace swivel::render {

using namespace client;

namespace {

// A rotation can carry a scissor's far edge past the origin, which is invalid.
VkRect2D withoutNegativePart(VkRect2D rect) {
  const VkOffset2D corner = {std::max(rect.offset.x, 0), std::max(rect.offset.y, 0)};
  return {corner, {rect.extent.width - (corner.x - rect.offset.x), rect.extent.height - (corner.y - rect.offset.y)}};
}

uint32_t flippedViewports(const Draw& draw) {
  uint32_t bits = 0;
  for (size_t index = 0; index < draw.viewports.size(); ++index) bits |= (draw.viewports[index].height < 0) << index;
  return bits;
}

// With per-view viewports on, a scene that has only one must repeat it.
void giveEachViewAViewport(GraphicsPipelineInfo& info, uint32_t viewMask) {
  while (info.viewports.size() < size_t(std::bit_width(viewMask))) {
    info.viewports.push_back(info.viewports.front());
    info.scissors.push_back(info.scissors.front());
  }
}

template <typename Index>
Buffer narrowed(const Device& device, const std::vector<uint32_t>& indices) {
  return {device, std::vector<Index>(indices.begin(), indices.end())};
}

}  // namespace

PreparedDraw::PreparedDraw(const Device& device, const Draw& draw, const Conditions& conditions, const RenderPass& pass,
                           const DescriptorSet& set)
    : device_(device), draw_(draw), set_(set), conditions_(conditions), vertices_(device, draw.vertices) {
  requireDraw(device, draw, conditions.samples);
  for (uint32_t index = 0; index < conditions.samples; ++index) {
    const VkOffset2D location = customSampleLocation(index);
    locations_.push_back(rotated(VkSampleLocationEXT{float(location.x) / 16, float(location.y) / 16}, handDegrees()));
  }
  createBuffers();
  createPipeline(pass);
}

void PreparedDraw::createBuffers() {
  if (!draw_.indices.empty()) {
    indices_ = draw_.indexType == VK_INDEX_TYPE_UINT8_EXT ? narrowed<uint8_t>(device_, draw_.indices)
               : draw_.indexType == VK_INDEX_TYPE_UINT16  ? narrowed<uint16_t>(device_, draw_.indices)
                                                          : narrowed<uint32_t>(device_, draw_.indices);
  }
  if (draw_.meshing != Meshing::None) {
    createMeshBuffers();
  } else if (draw_.command == DrawCommand::Indirect) {
    arguments_.emplace(device_, std::vector{VkDrawIndirectCommand{countOf(draw_.vertices), draw_.instances}});
  }
  if (draw_.predicate) {
    predicate_.emplace(device_, std::vector<VkBool32>{*draw_.predicate}, VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT);
  }
  if (draw_.capturedVertices != 0) {
    captured_.emplace(device_, draw_.capturedVertices * sizeof(Vec4),
                      VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT);
  }
}

void PreparedDraw::createMeshBuffers() {
  indices_.emplace(device_, indicesOf(draw_));
  meshSet_.emplace(device_, std::vector{storageBuffer(vertices_), storageBuffer(*indices_)});
  if (draw_.command == DrawCommand::Indirect) arguments_.emplace(device_, std::vector{workgroupsOf(draw_)});
}

VkRect2D PreparedDraw::placed(const Region& region) const {
  return rotated(pixelsOf(region, conditions_.frame), conditions_.frame, handDegrees());
}

void PreparedDraw::placeViewports(GraphicsPipelineInfo& info) const {
  for (const Region& region : draw_.viewports) {
    const auto [corner, size] = placed(region);
    const float height = std::copysign(float(size.height), region.height);
    info.viewports.push_back({float(corner.x), float(corner.y) - std::fmin(height, 0.0F), float(size.width), height,
                              draw_.depthRange.x, draw_.depthRange.y});
  }
  for (const Region& region : draw_.scissors) info.scissors.push_back(withoutNegativePart(placed(region)));
  info.scissors.resize(info.viewports.size(), placed({}));
}

VkPipelineFragmentShadingRateStateCreateInfoKHR PreparedDraw::rateState() const {
  const ShadingRate rate = draw_.rate.value_or(ShadingRate{});
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_FRAGMENT_SHADING_RATE_STATE_CREATE_INFO_KHR,
          .fragmentSize = client::rotated(rate.size, handDegrees()),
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

void PreparedDraw::createPipeline(const RenderPass& pass) {
  GraphicsPipelineInfo info = draw_.state;
  compileShaders(device_, draw_, conditions_, info);
  placeViewports(info);
  if (device_.hasExtension(VK_QCOM_MULTIVIEW_PER_VIEW_VIEWPORTS_EXTENSION_NAME)) {
    giveEachViewAViewport(info, pass.info().subpasses[info.subpass].viewMask);
  }
  info.sets = {&set_};
  if (meshSet_) info.sets.push_back(&*meshSet_);
  info.attributes = {VK_FORMAT_R32G32B32A32_SFLOAT, VK_FORMAT_R32G32B32A32_SFLOAT};
  info.multisample.rasterizationSamples = conditions_.samples;
  info.multisample.pSampleMask = &draw_.sampleMask;
  if (draw_.dynamic) std::ranges::copy(coreDynamicStates(device_), std::back_inserter(info.dynamic));
  dynamic_ = DynamicState(device_, info);

  VkPipelineSampleLocationsStateCreateInfoEXT locations{
      VK_STRUCTURE_TYPE_PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT, nullptr, VK_TRUE, sampleLocations()};
  if (draw_.customLocations) info.multisample.pNext = &locations;
  const VkPipelineFragmentShadingRateStateCreateInfoKHR rate = rateState();
  if (draw_.rate && !draw_.dynamic) info.next = &rate;
  if (draw_.dynamic) {
    locations.sampleLocationsInfo = {VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT};
    if (draw_.customLocations) info.dynamic.push_back(VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT);
    if (draw_.rate) info.dynamic.push_back(VK_DYNAMIC_STATE_FRAGMENT_SHADING_RATE_KHR);
  }
  pipeline_.emplace(device_, pass, info);
}

void PreparedDraw::setState(VkCommandBuffer commands) const {
  pipeline_->bind(commands);
  if (set_.isPushed()) set_.push(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_->layout());
  dynamic_.record(commands);
  if (draw_.dynamic && draw_.customLocations) {
    const VkSampleLocationsInfoEXT locations = sampleLocations();
    SWIVEL_COMMAND(device_, vkCmdSetSampleLocationsEXT)(commands, &locations);
  }
  if (draw_.dynamic && draw_.rate) {
    const VkPipelineFragmentShadingRateStateCreateInfoKHR rate = rateState();
    SWIVEL_COMMAND(device_, vkCmdSetFragmentShadingRateKHR)(commands, &rate.fragmentSize, rate.combinerOps);
  }
  const Vec2 frame = {float(conditions_.frame.width), float(conditions_.frame.height)};
  pipeline_->push(commands, PushConstants{rotationMatrix(handDegrees()), frame, int32_t(conditions_.samples),
                                          flippedViewports(draw_)});
  vertices_.bindAsVertices(commands);
  if (indices_) vkCmdBindIndexBuffer(commands, *indices_, 0, draw_.indexType);
}

void PreparedDraw::drawVertices(VkCommandBuffer commands) const {
  if (indices_) return vkCmdDrawIndexed(commands, countOf(draw_.indices), draw_.instances, 0, 0, 0);
  const uint32_t count = countOf(draw_.vertices);
  switch (draw_.command) {
    case DrawCommand::Direct: return vkCmdDraw(commands, count, draw_.instances, 0, 0);
    case DrawCommand::Indirect: return vkCmdDrawIndirect(commands, *arguments_, 0, 1, 0);
    case DrawCommand::Multi:
      const VkMultiDrawInfoEXT halves[] = {{count / 2, count - count / 2}, {0, count / 2}};
      return SWIVEL_COMMAND(device_, vkCmdDrawMultiEXT)(commands, 2, halves, draw_.instances, 0, sizeof halves[0]);
  }
}

void PreparedDraw::drawMeshes(VkCommandBuffer commands) const {
  if (arguments_) return SWIVEL_COMMAND(device_, vkCmdDrawMeshTasksIndirectEXT)(commands, *arguments_, 0, 1, 0);
  const auto [x, y, z] = workgroupsOf(draw_);
  SWIVEL_COMMAND(device_, vkCmdDrawMeshTasksEXT)(commands, x, y, z);
}

void PreparedDraw::drawAndCapture(VkCommandBuffer commands) const {
  const VkBuffer buffer = *captured_;
  const VkDeviceSize offset = 0;
  SWIVEL_COMMAND(device_, vkCmdBindTransformFeedbackBuffersEXT)(commands, 0, 1, &buffer, &offset, nullptr);
  SWIVEL_COMMAND(device_, vkCmdBeginTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
  drawVertices(commands);
  SWIVEL_COMMAND(device_, vkCmdEndTransformFeedbackEXT)(commands, 0, 0, nullptr, nullptr);
}

void PreparedDraw::draw(VkCommandBuffer commands) const {
  if (predicate_) {
    const VkConditionalRenderingBeginInfoEXT condition{VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, nullptr,
                                                       *predicate_};
    SWIVEL_COMMAND(device_, vkCmdBeginConditionalRenderingEXT)(commands, &condition);
  }
  meshSet_ ? drawMeshes(commands) : captured_ ? drawAndCapture(commands) : drawVertices(commands);
  for (const ClearRectangle& clear : draw_.clears) {
    const VkClearRect rect{placed(clear.where), clear.firstLayer, 1};
    vkCmdClearAttachments(commands, 1, &clear.what, 1, &rect);
  }
  if (predicate_) SWIVEL_COMMAND(device_, vkCmdEndConditionalRenderingEXT)(commands);
}

void PreparedDraw::record(VkCommandBuffer commands) const {
  setState(commands);
  draw(commands);
}

}  // namespace swivel::render
