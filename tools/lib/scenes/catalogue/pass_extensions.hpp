// Scenes for the extensions of render passes and command buffers.
#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::render {

// VK_EXT_multisampled_render_to_single_sampled. Those without `earlier` draws equal the same scene's explicit resolve.
std::vector<Scene> singleSampledScenes();
// VK_QCOM_multiview_per_view_render_areas.
std::vector<Scene> viewAreaScenes();
// VK_EXT_nested_command_buffer.
std::vector<Scene> nestedScenes();

// All of those.
std::vector<Scene> passExtensionScenes();

}  // namespace swivel::render
