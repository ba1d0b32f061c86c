#include "tools/lib/scenes/harness/support.hpp"

#include <fmt/core.h>

#include "tools/lib/scenes/harness/spirv.hpp"

namespace swivel::render {

using namespace client;

namespace {

VkPhysicalDeviceFragmentShadingRateFeaturesKHR rateFeatures(const Device& device) {
  return device.features<VkPhysicalDeviceFragmentShadingRateFeaturesKHR>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR);
}

bool hasQuadOperations(const Device& device) {
  const auto subgroups =
      propertiesOf<VkPhysicalDeviceSubgroupProperties>(device, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES);
  return (subgroups.supportedOperations & VK_SUBGROUP_FEATURE_QUAD_BIT) &&
         (subgroups.supportedStages & VK_SHADER_STAGE_FRAGMENT_BIT);
}

void requireCapability(const Device& device, uint32_t capability) {
  const VkPhysicalDeviceFeatures& core = device.features();
  const auto core12 =
      device.features<VkPhysicalDeviceVulkan12Features>(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  switch (capability) {
    case spv::CapabilityGeometry: return SWIVEL_REQUIRE_FEATURE(core, geometryShader);
    case spv::CapabilityTessellation: return SWIVEL_REQUIRE_FEATURE(core, tessellationShader);
    case spv::CapabilityGeometryPointSize:
    case spv::CapabilityTessellationPointSize:
      return SWIVEL_REQUIRE_FEATURE(core, shaderTessellationAndGeometryPointSize);
    case spv::CapabilityClipDistance: return SWIVEL_REQUIRE_FEATURE(core, shaderClipDistance);
    case spv::CapabilityCullDistance: return SWIVEL_REQUIRE_FEATURE(core, shaderCullDistance);
    case spv::CapabilityInterpolationFunction:
    case spv::CapabilitySampleRateShading: return SWIVEL_REQUIRE_FEATURE(core, sampleRateShading);
    case spv::CapabilityMultiViewport: return SWIVEL_REQUIRE_FEATURE(core, multiViewport);
    case spv::CapabilityShaderLayer: return SWIVEL_REQUIRE_FEATURE(core12, shaderOutputLayer);
    case spv::CapabilityShaderViewportIndex: return SWIVEL_REQUIRE_FEATURE(core12, shaderOutputViewportIndex);
    case spv::CapabilityShaderViewportIndexLayerEXT:
      return requireExtension(device, VK_EXT_SHADER_VIEWPORT_INDEX_LAYER_EXTENSION_NAME);
    case spv::CapabilityFragmentShaderPixelInterlockEXT: {
      const auto interlock = device.features<VkPhysicalDeviceFragmentShaderInterlockFeaturesEXT>(
          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT);
      return SWIVEL_REQUIRE_FEATURE(interlock, fragmentShaderPixelInterlock);
    }
    case spv::CapabilitySampleMaskPostDepthCoverage:
      return requireExtension(device, VK_EXT_POST_DEPTH_COVERAGE_EXTENSION_NAME);
    case spv::CapabilityStencilExportEXT: return requireExtension(device, VK_EXT_SHADER_STENCIL_EXPORT_EXTENSION_NAME);
    case spv::CapabilityFragmentShadingRateKHR:
      return SWIVEL_REQUIRE_FEATURE(rateFeatures(device), pipelineFragmentShadingRate);
    case spv::CapabilityGroupNonUniformQuad:
      return require(hasQuadOperations(device), "quad operations in fragment shaders");
    case spv::CapabilityQuadControlKHR: return requireExtension(device, VK_KHR_SHADER_QUAD_CONTROL_EXTENSION_NAME);
    case spv::CapabilityDemoteToHelperInvocation:
      if (device.hasVersion(VK_API_VERSION_1_3)) return;
      return requireExtension(device, VK_EXT_SHADER_DEMOTE_TO_HELPER_INVOCATION_EXTENSION_NAME);
    default: return;
  }
}

void requireCoreState(const VkPhysicalDeviceFeatures& core, const Draw& draw) {
  const GraphicsPipelineInfo& state = draw.state;
  if (state.raster.depthClampEnable) SWIVEL_REQUIRE_FEATURE(core, depthClamp);
  if (state.raster.polygonMode != VK_POLYGON_MODE_FILL) SWIVEL_REQUIRE_FEATURE(core, fillModeNonSolid);
  if (state.raster.depthBiasClamp != 0) SWIVEL_REQUIRE_FEATURE(core, depthBiasClamp);
  if (state.raster.lineWidth > 1) SWIVEL_REQUIRE_FEATURE(core, wideLines);
  if (state.multisample.sampleShadingEnable) SWIVEL_REQUIRE_FEATURE(core, sampleRateShading);
  if (state.multisample.alphaToOneEnable) SWIVEL_REQUIRE_FEATURE(core, alphaToOne);
  if (state.depthStencil.depthBoundsTestEnable) SWIVEL_REQUIRE_FEATURE(core, depthBounds);
  if (state.blendState.logicOpEnable) SWIVEL_REQUIRE_FEATURE(core, logicOp);
  if (state.blends.size() > 1) SWIVEL_REQUIRE_FEATURE(core, independentBlend);
  if (draw.viewports.size() > 1) SWIVEL_REQUIRE_FEATURE(core, multiViewport);
  if (mentions(draw.vertex + draw.evaluation, "gl_PointSize")) SWIVEL_REQUIRE_FEATURE(core, largePoints);
  if (mentions(draw.fragment, "secondSource")) SWIVEL_REQUIRE_FEATURE(core, dualSrcBlend);
  if (mentions(draw.fragment, "counts")) SWIVEL_REQUIRE_FEATURE(core, fragmentStoresAndAtomics);
}

void requireLines(const Device& device, const VkPipelineRasterizationLineStateCreateInfoEXT& state) {
  const auto lines = device.features<VkPhysicalDeviceLineRasterizationFeaturesEXT>(
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT);
  if (state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT) {
    SWIVEL_REQUIRE_FEATURE(lines, bresenhamLines);
    if (state.stippledLineEnable) SWIVEL_REQUIRE_FEATURE(lines, stippledBresenhamLines);
  } else if (state.lineRasterizationMode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT) {
    SWIVEL_REQUIRE_FEATURE(lines, smoothLines);
  } else {
    SWIVEL_REQUIRE_FEATURE(lines, rectangularLines);
    if (state.stippledLineEnable) SWIVEL_REQUIRE_FEATURE(lines, stippledRectangularLines);
  }
}

// Each of these extensions must offer the one feature of it that scenes use.
void requireExtendedState(const Device& device, const Draw& draw) {
  const GraphicsPipelineInfo& state = draw.state;
  const auto rasterHas = [&](VkStructureType type) { return findChained<void>(state.raster.pNext, type) != nullptr; };
  const std::pair<bool, const char*> uses[] = {
      {rasterHas(VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT),
       VK_EXT_PROVOKING_VERTEX_EXTENSION_NAME},
      {rasterHas(VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT),
       VK_EXT_DEPTH_CLIP_ENABLE_EXTENSION_NAME},
      {state.viewportNext != nullptr, VK_EXT_DEPTH_CLIP_CONTROL_EXTENSION_NAME},
      {findChained<void>(state.blendState.pNext, VK_STRUCTURE_TYPE_PIPELINE_COLOR_WRITE_CREATE_INFO_EXT) != nullptr,
       VK_EXT_COLOR_WRITE_ENABLE_EXTENSION_NAME},
      {state.blends.front().colorBlendOp > VK_BLEND_OP_MAX, VK_EXT_BLEND_OPERATION_ADVANCED_EXTENSION_NAME},
      {state.primitiveRestart && state.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
       VK_EXT_PRIMITIVE_TOPOLOGY_LIST_RESTART_EXTENSION_NAME},
      {draw.indexType == VK_INDEX_TYPE_UINT8_EXT, VK_EXT_INDEX_TYPE_UINT8_EXTENSION_NAME},
      {draw.command == DrawCommand::Multi, VK_EXT_MULTI_DRAW_EXTENSION_NAME},
      {draw.meshing != Meshing::None, VK_EXT_MESH_SHADER_EXTENSION_NAME},
      {draw.predicate.has_value(), VK_EXT_CONDITIONAL_RENDERING_EXTENSION_NAME},
      {draw.capturedVertices != 0, VK_EXT_TRANSFORM_FEEDBACK_EXTENSION_NAME},
  };
  for (const auto& [used, extension] : uses) {
    if (used) requireExtension(device, extension);
  }
  if (const auto* lines = findChained<VkPipelineRasterizationLineStateCreateInfoEXT>(
          state.raster.pNext, VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT)) {
    requireLines(device, *lines);
  }
}

void requireRate(const Device& device, const Draw& draw) {
  SWIVEL_REQUIRE_FEATURE(rateFeatures(device), pipelineFragmentShadingRate);
  if (mentions(draw.vertex, "gl_PrimitiveShadingRateEXT")) {
    SWIVEL_REQUIRE_FEATURE(rateFeatures(device), primitiveFragmentShadingRate);
  }
  const auto limits = propertiesOf<VkPhysicalDeviceFragmentShadingRatePropertiesKHR>(
      device, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_PROPERTIES_KHR);
  require(draw.rate->withPrimitive <= VK_FRAGMENT_SHADING_RATE_COMBINER_OP_REPLACE_KHR ||
              limits.fragmentShadingRateNonTrivialCombinerOps,
          "fragmentShadingRateNonTrivialCombinerOps");
}

void requireCustomLocations(const Device& device, VkSampleCountFlagBits samples) {
  requireExtension(device, VK_EXT_SAMPLE_LOCATIONS_EXTENSION_NAME);
  const auto limits = propertiesOf<VkPhysicalDeviceSampleLocationsPropertiesEXT>(
      device, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SAMPLE_LOCATIONS_PROPERTIES_EXT);
  require(limits.variableSampleLocations, "variableSampleLocations");
  require(limits.sampleLocationSampleCounts & samples, fmt::format("custom locations for {} samples", int(samples)));
}

}  // namespace

void require(bool offered, std::string_view what) {
  if (!offered) throw Unsupported(fmt::format("needs {}", what));
}

void requireExtension(const Device& device, std::string_view name) { require(device.hasExtension(name), name); }

void requireImage(const Device& device, const ImageInfo& info, VkFormatFeatureFlags features) {
  VkImageFormatProperties limits{};
  const VkResult result = vkGetPhysicalDeviceImageFormatProperties(device.physical(), info.format, info.type,
                                                                   info.tiling, info.usage, info.flags, &limits);
  const std::string format = fmt::format("VkFormat {}{}", int(info.format),
                                         info.tiling == VK_IMAGE_TILING_LINEAR ? " with linear tiling" : "");
  require(result == VK_SUCCESS && info.levels <= limits.maxMipLevels && info.layers <= limits.maxArrayLayers,
          fmt::format("{} for the usage {:#x}", format, info.usage));
  require(limits.sampleCounts & info.samples, fmt::format("{} samples in {}", int(info.samples), format));
  require((device.formatFeatures(info.format, info.tiling) & features) == features,
          fmt::format("the features {:#x} in {}", features, format));
}

void requireShader(const Device& device, const Spirv& code) {
  for (const Instruction instruction : instructionsOf(code)) {
    if (opcodeOf(instruction) == spv::OpCapability) requireCapability(device, instruction[1]);
  }
}

void requireDraw(const Device& device, const Draw& draw, VkSampleCountFlagBits samples) {
  requireCoreState(device.features(), draw);
  requireExtendedState(device, draw);
  if (draw.rate) requireRate(device, draw);
  if (draw.customLocations) requireCustomLocations(device, samples);
}

std::vector<VkPhysicalDeviceFragmentShadingRateKHR> offeredRates(const Device& device) {
  requireExtension(device, VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME);
  const auto query = reinterpret_cast<PFN_vkGetPhysicalDeviceFragmentShadingRatesKHR>(
      vkGetInstanceProcAddr(device.instance(), "vkGetPhysicalDeviceFragmentShadingRatesKHR"));
  uint32_t count = 0;
  check(query(device.physical(), &count, nullptr), "count the shading rates");
  std::vector<VkPhysicalDeviceFragmentShadingRateKHR> rates(
      count, {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_KHR});
  check(query(device.physical(), &count, rates.data()), "list the shading rates");
  return rates;
}

}  // namespace swivel::render
