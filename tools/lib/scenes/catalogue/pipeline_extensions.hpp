// Scenes that need a pipeline extension which a device enables only on request.
#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::render {

// VK_QCOM_multiview_per_view_viewports.
std::vector<Scene> viewViewportScenes();
// VK_EXT_depth_bias_control.
std::vector<Scene> depthBiasControlScenes();
// VK_EXT_depth_range_unrestricted.
std::vector<Scene> unrestrictedDepthScenes();

// The scene with all of its pipelines made in this way.
Scene constructed(Scene scene, client::Construction construction);

}  // namespace swivel::render
