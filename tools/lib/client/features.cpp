#include "tools/lib/client/features.hpp"

#include <algorithm>
#include <cstddef>

#include "tools/lib/client/handle.hpp"

namespace swivel::client {
namespace {

constexpr VkStructureType kNoFeatures = VK_STRUCTURE_TYPE_MAX_ENUM;

struct Extension {
  std::string_view name;
  VkStructureType features = kNoFeatures;
  // From this version on, the core stands in for it.
  uint32_t promotedIn = UINT32_MAX;
};

constexpr Extension kExtensions[] = {
    {"VK_QCOM_render_pass_transform"},
    {"VK_QCOM_rotated_copy_commands"},
    {"VK_QCOM_tile_properties", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TILE_PROPERTIES_FEATURES_QCOM},
    {"VK_KHR_copy_commands2"},
    {"VK_KHR_fragment_shading_rate", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADING_RATE_FEATURES_KHR},
    {"VK_KHR_push_descriptor"},
    {"VK_EXT_blend_operation_advanced", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_BLEND_OPERATION_ADVANCED_FEATURES_EXT},
    {"VK_EXT_color_write_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT},
    {"VK_EXT_conditional_rendering", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT},
    {"VK_EXT_depth_clip_control", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT},
    {"VK_EXT_depth_clip_enable", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT},
    {"VK_EXT_extended_dynamic_state2", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT},
    {"VK_EXT_extended_dynamic_state3", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT},
    {"VK_EXT_fragment_shader_interlock", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT},
    {"VK_EXT_index_type_uint8", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_INDEX_TYPE_UINT8_FEATURES_EXT},
    {"VK_EXT_line_rasterization", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES_EXT},
    {"VK_EXT_load_store_op_none"},
    {"VK_EXT_multi_draw", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTI_DRAW_FEATURES_EXT},
    {"VK_EXT_post_depth_coverage"},
    {"VK_EXT_primitive_topology_list_restart",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PRIMITIVE_TOPOLOGY_LIST_RESTART_FEATURES_EXT},
    {"VK_EXT_provoking_vertex", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROVOKING_VERTEX_FEATURES_EXT},
    {"VK_EXT_rasterization_order_attachment_access",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_FEATURES_EXT},
    {"VK_EXT_sample_locations"},
    {"VK_EXT_shader_stencil_export"},
    {"VK_EXT_transform_feedback", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TRANSFORM_FEEDBACK_FEATURES_EXT},
    {"VK_EXT_vertex_input_dynamic_state", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VERTEX_INPUT_DYNAMIC_STATE_FEATURES_EXT},
    {"VK_KHR_create_renderpass2", kNoFeatures, VK_API_VERSION_1_2},
    {"VK_KHR_depth_stencil_resolve", kNoFeatures, VK_API_VERSION_1_2},
    {"VK_EXT_shader_viewport_index_layer", kNoFeatures, VK_API_VERSION_1_2},
    {"VK_EXT_extended_dynamic_state", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_FEATURES_EXT,
     VK_API_VERSION_1_3},
    {"VK_EXT_shader_demote_to_helper_invocation",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_DEMOTE_TO_HELPER_INVOCATION_FEATURES, VK_API_VERSION_1_3},
};

// Enabled only on request, since older validation layers take their feature structures for mistakes.
constexpr Extension kNewerExtensions[] = {
    {"VK_KHR_timeline_semaphore", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES},
    {"VK_EXT_custom_resolve", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_RESOLVE_FEATURES_EXT},
    {"VK_EXT_dynamic_rendering_unused_attachments",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_FEATURES_EXT},
    {"VK_EXT_multisampled_render_to_single_sampled",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_FEATURES_EXT},
    {"VK_EXT_nested_command_buffer", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_NESTED_COMMAND_BUFFER_FEATURES_EXT},
    {"VK_QCOM_multiview_per_view_render_areas",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_PER_VIEW_RENDER_AREAS_FEATURES_QCOM},
    {"VK_QCOM_render_pass_shader_resolve"},
    {"VK_QCOM_render_pass_store_ops"},
    {"VK_KHR_compute_shader_derivatives", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COMPUTE_SHADER_DERIVATIVES_FEATURES_KHR},
    {"VK_KHR_cooperative_matrix", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR},
    {"VK_KHR_dynamic_rendering_local_read", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_LOCAL_READ_FEATURES},
    {"VK_KHR_shader_clock", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_CLOCK_FEATURES_KHR},
    {"VK_EXT_depth_bias_control", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_BIAS_CONTROL_FEATURES_EXT},
    {"VK_EXT_descriptor_buffer", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT},
    {"VK_EXT_filter_cubic"},
    {"VK_QCOM_filter_cubic_clamp", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUBIC_CLAMP_FEATURES_QCOM},
    {"VK_QCOM_filter_cubic_weights", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUBIC_WEIGHTS_FEATURES_QCOM},
    {"VK_EXT_graphics_pipeline_library", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT},
    {"VK_EXT_legacy_vertex_attributes", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_LEGACY_VERTEX_ATTRIBUTES_FEATURES_EXT},
    {"VK_EXT_mesh_shader", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT},
    {"VK_EXT_shader_object", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_OBJECT_FEATURES_EXT},
    {"VK_KHR_acceleration_structure", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR},
    {"VK_KHR_deferred_host_operations"},
    {"VK_KHR_pipeline_library"},
    {"VK_EXT_pipeline_library_group_handles",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_LIBRARY_GROUP_HANDLES_FEATURES_EXT},
    {"VK_KHR_ray_tracing_maintenance1", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR},
    {"VK_KHR_ray_tracing_pipeline", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_FEATURES_KHR},
    {"VK_KHR_ray_tracing_position_fetch", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_POSITION_FETCH_FEATURES_KHR},
    {"VK_KHR_ray_query", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR},
    {"VK_QCOM_multiview_per_view_viewports",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_PER_VIEW_VIEWPORTS_FEATURES_QCOM},
    {"VK_KHR_shader_maximal_reconvergence",
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MAXIMAL_RECONVERGENCE_FEATURES_KHR},
    {"VK_KHR_shader_quad_control", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_QUAD_CONTROL_FEATURES_KHR},
    {"VK_KHR_shader_subgroup_rotate", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_SUBGROUP_ROTATE_FEATURES_KHR},
    {"VK_KHR_shader_untyped_pointers", VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR},
};

// A device that asks for it gets no shading rates: their features exclude each other.
constexpr Extension kDensityMap = {"VK_EXT_fragment_density_map",
                                   VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_DENSITY_MAP_FEATURES_EXT};

uint32_t versionOf(VkPhysicalDevice physical) {
  VkPhysicalDeviceProperties properties{};
  vkGetPhysicalDeviceProperties(physical, &properties);
  return properties.apiVersion;
}

std::vector<VkStructureType> coreStructures(uint32_t version) {
  std::vector types = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
  if (version >= VK_API_VERSION_1_2) {
    types.push_back(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES);
    types.push_back(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
  } else if (version >= VK_API_VERSION_1_1) {
    types.push_back(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MULTIVIEW_FEATURES);
  }
  if (version >= VK_API_VERSION_1_3) types.push_back(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES);
  return types;
}

void dropRobustness(AnyFeatures& features) {
  static_assert(offsetof(VkPhysicalDeviceFeatures2, features.robustBufferAccess) == offsetof(AnyFeatures, flags));
  static_assert(offsetof(VkPhysicalDeviceVulkan13Features, robustImageAccess) == offsetof(AnyFeatures, flags));
  if (features.sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2 ||
      features.sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES) {
    features.flags[0] = VK_FALSE;
  }
}

void dropMeshShadingRate(AnyFeatures& features) {
  constexpr size_t kOffset = offsetof(VkPhysicalDeviceMeshShaderFeaturesEXT, primitiveFragmentShadingRateMeshShader);
  if (features.sType == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MESH_SHADER_FEATURES_EXT)
    features.flags[(kOffset - offsetof(AnyFeatures, flags)) / sizeof(VkBool32)] = VK_FALSE;
}

}  // namespace

std::vector<const char*> newerExtensions() {
  std::vector<const char*> names;
  for (const Extension& extension : kNewerExtensions) names.push_back(extension.name.data());
  return names;
}

std::vector<std::string> chooseExtensions(VkPhysicalDevice physical, const std::vector<const char*>& required,
                                          const std::vector<const char*>& wanted) {
  uint32_t count = 0;
  check(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, nullptr), "count the extensions");
  std::vector<VkExtensionProperties> offered(count);
  check(vkEnumerateDeviceExtensionProperties(physical, nullptr, &count, offered.data()), "list the extensions");

  std::vector<std::string_view> welcome(wanted.begin(), wanted.end());
  const uint32_t version = versionOf(physical);
  for (const Extension& extension : kExtensions) {
    if (version < extension.promotedIn) welcome.push_back(extension.name);
  }
  std::vector<std::string> chosen(required.begin(), required.end());
  for (const VkExtensionProperties& extension : offered) {
    const std::string_view name = extension.extensionName;
    if (std::ranges::count(welcome, name) != 0 && std::ranges::count(chosen, name) == 0) chosen.emplace_back(name);
  }
  if (std::ranges::count(chosen, kDensityMap.name) != 0)
    std::erase(chosen, VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME);
  return chosen;
}

std::vector<AnyFeatures> offeredFeatures(VkPhysicalDevice physical, const std::vector<std::string>& extensions,
                                         void* own, bool robust) {
  const uint32_t version = versionOf(physical);
  std::vector<VkStructureType> types = coreStructures(version);
  const auto addIfEnabled = [&](const Extension& extension) {
    const bool enabled = version < extension.promotedIn && std::ranges::count(extensions, extension.name) != 0;
    if (enabled && extension.features != kNoFeatures) types.push_back(extension.features);
  };
  std::ranges::for_each(kExtensions, addIfEnabled);
  std::ranges::for_each(kNewerExtensions, addIfEnabled);
  addIfEnabled(kDensityMap);
  for (const auto* link = static_cast<VkBaseOutStructure*>(own); link; link = link->pNext)
    std::erase(types, link->sType);

  std::vector<AnyFeatures> chain(types.size());
  for (size_t index = 0; index < chain.size(); ++index) chain[index] = {types[index], chain.data() + index + 1};
  chain.back().pNext = nullptr;
  vkGetPhysicalDeviceFeatures2(physical, reinterpret_cast<VkPhysicalDeviceFeatures2*>(chain.data()));
  chain.back().pNext = own;
  if (std::ranges::count(extensions, VK_KHR_FRAGMENT_SHADING_RATE_EXTENSION_NAME) == 0)
    std::ranges::for_each(chain, dropMeshShadingRate);
  if (!robust) std::ranges::for_each(chain, dropRobustness);
  return chain;
}

}  // namespace swivel::client
