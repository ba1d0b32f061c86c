#include "tools/lib/scenes/harness/dynamic_state.hpp"

#include <algorithm>

#include "tools/lib/client/later.hpp"

// The command vkCmdSetNAME with these arguments, for later.
#define SETTER(name, ...) later(SWIVEL_COMMAND(device, vkCmdSet##name), __VA_ARGS__)
// The same, for a state of VK_EXT_extended_dynamic_state3.
#define SETTER3(name, ...) \
  (SWIVEL_REQUIRE_FEATURE(features3(device), extendedDynamicState3##name), SETTER(name##EXT, __VA_ARGS__))

namespace swivel::render {

using namespace client;

namespace {

using Setter = DynamicState::Setter;

template <typename T>
T take(T& value) {
  return std::exchange(value, {});
}

template <typename T, typename Function>
auto mapped(std::vector<T>& values, Function function) {
  std::vector<decltype(function(values[0]))> results;
  for (T& value : values) results.push_back(function(value));
  return results;
}

VkPhysicalDeviceExtendedDynamicState3FeaturesEXT features3(const Device& device) {
  return device.features<VkPhysicalDeviceExtendedDynamicState3FeaturesEXT>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT);
}

bool hasDynamicState1(const Device& device) {
  return device.hasVersion(VK_API_VERSION_1_3) || device.hasExtension(VK_EXT_EXTENDED_DYNAMIC_STATE_EXTENSION_NAME);
}

std::vector<VkViewport> takeViewports(GraphicsPipelineInfo& info) {
  return mapped(info.viewports, [](VkViewport& viewport) { return std::exchange(viewport, {0, 0, 1, 1, 0, 1}); });
}

template <typename Make>
Setter forBothFaces(VkPipelineDepthStencilStateCreateInfo& state, Make make) {
  return [front = make(VK_STENCIL_FACE_FRONT_BIT, state.front),
          back = make(VK_STENCIL_FACE_BACK_BIT, state.back)](VkCommandBuffer commands) {
    front(commands);
    back(commands);
  };
}

// Each of the next four gives null for a state that is another's.

Setter depthStencilSetter(const Device& device, VkDynamicState state, VkPipelineDepthStencilStateCreateInfo& info) {
  const auto stencilValue = [&](auto command, uint32_t VkStencilOpState::* field) {
    return forBothFaces(info, [&](auto face, VkStencilOpState& op) { return later(command, face, take(op.*field)); });
  };
  switch (state) {
    case VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE: return SETTER(DepthTestEnable, take(info.depthTestEnable));
    case VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE: return SETTER(DepthWriteEnable, take(info.depthWriteEnable));
    case VK_DYNAMIC_STATE_DEPTH_COMPARE_OP: return SETTER(DepthCompareOp, take(info.depthCompareOp));
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE:
      return SETTER(DepthBoundsTestEnable, take(info.depthBoundsTestEnable));
    case VK_DYNAMIC_STATE_DEPTH_BOUNDS:
      return SETTER(DepthBounds, take(info.minDepthBounds), take(info.maxDepthBounds));
    case VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE: return SETTER(StencilTestEnable, take(info.stencilTestEnable));
    case VK_DYNAMIC_STATE_STENCIL_COMPARE_MASK:
      return stencilValue(vkCmdSetStencilCompareMask, &VkStencilOpState::compareMask);
    case VK_DYNAMIC_STATE_STENCIL_WRITE_MASK:
      return stencilValue(vkCmdSetStencilWriteMask, &VkStencilOpState::writeMask);
    case VK_DYNAMIC_STATE_STENCIL_REFERENCE:
      return stencilValue(vkCmdSetStencilReference, &VkStencilOpState::reference);
    case VK_DYNAMIC_STATE_STENCIL_OP:
      return forBothFaces(info, [&](auto face, VkStencilOpState& op) {
        return SETTER(StencilOp, face, take(op.failOp), take(op.passOp), take(op.depthFailOp), take(op.compareOp));
      });
    default: return nullptr;
  }
}

Setter rasterSetter(const Device& device, VkDynamicState state, VkPipelineRasterizationStateCreateInfo& info) {
  const auto* lines = findChained<VkPipelineRasterizationLineStateCreateInfoEXT>(
      info.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT);
  switch (state) {
    case VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE:
      return SETTER(RasterizerDiscardEnable, take(info.rasterizerDiscardEnable));
    case VK_DYNAMIC_STATE_CULL_MODE: return SETTER(CullMode, take(info.cullMode));
    case VK_DYNAMIC_STATE_FRONT_FACE: return SETTER(FrontFace, take(info.frontFace));
    case VK_DYNAMIC_STATE_LINE_WIDTH: return SETTER(LineWidth, std::max(take(info.lineWidth), 1.0F));
    case VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE: return SETTER(DepthBiasEnable, take(info.depthBiasEnable));
    case VK_DYNAMIC_STATE_DEPTH_BIAS:
      return SETTER(DepthBias, take(info.depthBiasConstantFactor), take(info.depthBiasClamp),
                    take(info.depthBiasSlopeFactor));
    case VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT: return SETTER3(DepthClampEnable, take(info.depthClampEnable));
    case VK_DYNAMIC_STATE_POLYGON_MODE_EXT: return SETTER3(PolygonMode, take(info.polygonMode));
    // A pipeline has one structure chained here. These take it whole, and the stipple's pattern comes last.
    case VK_DYNAMIC_STATE_DEPTH_CLIP_ENABLE_EXT:
      return SETTER3(
          DepthClipEnable,
          static_cast<const VkPipelineRasterizationDepthClipStateCreateInfoEXT*>(take(info.pNext))->depthClipEnable);
    case VK_DYNAMIC_STATE_PROVOKING_VERTEX_MODE_EXT:
      return SETTER3(ProvokingVertexMode,
                     static_cast<const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT*>(take(info.pNext))
                         ->provokingVertexMode);
    case VK_DYNAMIC_STATE_LINE_RASTERIZATION_MODE_EXT:
      return SETTER3(LineRasterizationMode, lines->lineRasterizationMode);
    case VK_DYNAMIC_STATE_LINE_STIPPLE_ENABLE_EXT: return SETTER3(LineStippleEnable, lines->stippledLineEnable);
    case VK_DYNAMIC_STATE_LINE_STIPPLE_EXT:
      info.pNext = nullptr;
      return SETTER(LineStippleEXT, lines->lineStippleFactor, lines->lineStipplePattern);
    default: return nullptr;
  }
}

Setter outputSetter(const Device& device, VkDynamicState state, GraphicsPipelineInfo& info) {
  const auto eachBlend = [&](auto field) {
    return mapped(info.blends, [&](auto& blend) { return take(blend.*field); });
  };
  const auto takeEquation = [](VkPipelineColorBlendAttachmentState& blend) {
    return VkColorBlendEquationEXT{take(blend.srcColorBlendFactor), take(blend.dstColorBlendFactor),
                                   take(blend.colorBlendOp),        take(blend.srcAlphaBlendFactor),
                                   take(blend.dstAlphaBlendFactor), take(blend.alphaBlendOp)};
  };
  const uint32_t count = countOf(info.blends);
  switch (state) {
    case VK_DYNAMIC_STATE_BLEND_CONSTANTS: {
      float(&constants)[4] = info.blendState.blendConstants;
      return SETTER(BlendConstants,
                    std::vector{take(constants[0]), take(constants[1]), take(constants[2]), take(constants[3])});
    }
    case VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT:
      return SETTER3(ColorBlendEnable, 0, count, eachBlend(&VkPipelineColorBlendAttachmentState::blendEnable));
    case VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT:
      return SETTER3(ColorBlendEquation, 0, count, mapped(info.blends, takeEquation));
    case VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT:
      return SETTER3(ColorWriteMask, 0, count, eachBlend(&VkPipelineColorBlendAttachmentState::colorWriteMask));
    case VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT: {
      const auto* given = static_cast<const VkPipelineColorWriteCreateInfoEXT*>(take(info.blendState.pNext));
      std::vector<VkBool32> enables(given->pColorWriteEnables, given->pColorWriteEnables + count);
      // Validation layer 1.3.239 takes the number of true values for the number of values. Spare ones are ignored.
      enables.resize(count + std::ranges::count(enables, VK_FALSE), VK_TRUE);
      return SETTER(ColorWriteEnableEXT, countOf(enables), enables);
    }
    case VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT: return SETTER3(LogicOpEnable, take(info.blendState.logicOpEnable));
    case VK_DYNAMIC_STATE_RASTERIZATION_SAMPLES_EXT:
      return SETTER3(RasterizationSamples, info.multisample.rasterizationSamples);
    case VK_DYNAMIC_STATE_SAMPLE_MASK_EXT:
      return SETTER3(SampleMask, info.multisample.rasterizationSamples, take(info.multisample.pSampleMask));
    case VK_DYNAMIC_STATE_ALPHA_TO_COVERAGE_ENABLE_EXT:
      return SETTER3(AlphaToCoverageEnable, take(info.multisample.alphaToCoverageEnable));
    case VK_DYNAMIC_STATE_ALPHA_TO_ONE_ENABLE_EXT:
      return SETTER3(AlphaToOneEnable, take(info.multisample.alphaToOneEnable));
    default: return nullptr;
  }
}

Setter vertexInputSetter(const Device& device, const std::vector<VkFormat>& formats) {
  requireExtension(device, VK_EXT_VERTEX_INPUT_DYNAMIC_STATE_EXTENSION_NAME);
  VkVertexInputBindingDescription2EXT binding{.sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                              .divisor = 1};
  std::vector<VkVertexInputAttributeDescription2EXT> attributes;
  for (const VkFormat format : formats) {
    attributes.push_back({VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, countOf(attributes), 0,
                          format, binding.stride});
    binding.stride += texelSizeOf(format);
  }
  return SETTER(VertexInputEXT, 1, std::vector{binding}, countOf(attributes), attributes);
}

Setter otherSetter(const Device& device, VkDynamicState state, GraphicsPipelineInfo& info) {
  const auto features2 = device.features<VkPhysicalDeviceExtendedDynamicState2FeaturesEXT>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT);
  const uint32_t count = countOf(info.viewports);
  switch (state) {
    case VK_DYNAMIC_STATE_VIEWPORT: return SETTER(Viewport, 0, count, takeViewports(info));
    case VK_DYNAMIC_STATE_SCISSOR: return SETTER(Scissor, 0, count, mapped(info.scissors, take<VkRect2D>));
    case VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT:
      require(hasDynamicState1(device), VK_EXT_EXTENDED_DYNAMIC_STATE_EXTENSION_NAME);
      return SETTER(ViewportWithCount, count, takeViewports(info));
    case VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT:
      return SETTER(ScissorWithCount, count, mapped(info.scissors, take<VkRect2D>));
    case VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY: return SETTER(PrimitiveTopology, info.topology);
    case VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE: return SETTER(PrimitiveRestartEnable, take(info.primitiveRestart));
    case VK_DYNAMIC_STATE_VERTEX_INPUT_EXT: return vertexInputSetter(device, take(info.attributes));
    case VK_DYNAMIC_STATE_DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT:
      return SETTER3(DepthClipNegativeOneToOne, take(info.viewportNext) != nullptr);
    case VK_DYNAMIC_STATE_PATCH_CONTROL_POINTS_EXT:
      SWIVEL_REQUIRE_FEATURE(features2, extendedDynamicState2PatchControlPoints);
      return SETTER(PatchControlPointsEXT, std::exchange(info.patchControlPoints, 1));
    case VK_DYNAMIC_STATE_LOGIC_OP_EXT:
      SWIVEL_REQUIRE_FEATURE(features2, extendedDynamicState2LogicOp);
      return SETTER(LogicOpEXT, take(info.blendState.logicOp));
    default: return nullptr;
  }
}

}  // namespace

std::vector<VkDynamicState> coreDynamicStates(const Device& device) {
  std::vector<VkDynamicState> states;
  for (int state = 0; state <= VK_DYNAMIC_STATE_STENCIL_REFERENCE; ++state) states.push_back(VkDynamicState(state));
  if (hasDynamicState1(device)) {
    states.insert(
        states.end(),
        {VK_DYNAMIC_STATE_CULL_MODE, VK_DYNAMIC_STATE_FRONT_FACE, VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY,
         VK_DYNAMIC_STATE_DEPTH_TEST_ENABLE, VK_DYNAMIC_STATE_DEPTH_WRITE_ENABLE, VK_DYNAMIC_STATE_DEPTH_COMPARE_OP,
         VK_DYNAMIC_STATE_DEPTH_BOUNDS_TEST_ENABLE, VK_DYNAMIC_STATE_STENCIL_TEST_ENABLE, VK_DYNAMIC_STATE_STENCIL_OP});
  }
  if (device.hasVersion(VK_API_VERSION_1_3) || device.hasExtension(VK_EXT_EXTENDED_DYNAMIC_STATE_2_EXTENSION_NAME)) {
    states.insert(states.end(), {VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE, VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
                                 VK_DYNAMIC_STATE_PRIMITIVE_RESTART_ENABLE});
  }
  return states;
}

DynamicState::DynamicState(const Device& device, GraphicsPipelineInfo& info) {
  for (const VkDynamicState state : info.dynamic) {
    Setter setter = depthStencilSetter(device, state, info.depthStencil);
    if (!setter) setter = rasterSetter(device, state, info.raster);
    if (!setter) setter = outputSetter(device, state, info);
    if (!setter) setter = otherSetter(device, state, info);
    if (!setter) throw std::logic_error("the harness cannot set dynamic state " + std::to_string(state));
    setters_.push_back(std::move(setter));
  }
}

void DynamicState::record(VkCommandBuffer commands) const {
  for (const Setter& setter : setters_) setter(commands);
}

}  // namespace swivel::render
