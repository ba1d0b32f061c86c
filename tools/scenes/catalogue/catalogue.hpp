// The scenes, by subject.
#pragma once

#include "tools/scenes/harness/scene.hpp"

namespace swivel::render {

// A few that touch every stage, for the runs under each tier, CPU level and thread count.
std::vector<Scene> essentialScenes();

std::vector<Scene> builtInScenes();
std::vector<Scene> primitiveScenes();
std::vector<Scene> optionalStageScenes();
std::vector<Scene> multisampleScenes();
std::vector<Scene> outputScenes();
std::vector<Scene> passScenes();
std::vector<Scene> shadingRateScenes();

// Their pictures depend on coverage and on the tie-breaking rules, and not on which way their shaders think is up.
std::vector<Scene> rasterRuleScenes();

// Over a million triangles, more than the bins hold, in rounds of one square for each pixel of `frame`.
Scene overflowingScene(VkExtent2D frame);

// Random geometry, shaders and state. It has no oracle.
Scene randomScene(uint32_t seed);

}  // namespace swivel::render
