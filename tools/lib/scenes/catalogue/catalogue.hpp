// The scenes, by subject.
#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::render {

// A few that touch every stage, for the runs under each tier, CPU level and thread count.
std::vector<Scene> essentialScenes();

std::vector<Scene> builtInScenes();
std::vector<Scene> quadControlScenes();
std::vector<Scene> rayQueryScenes();
std::vector<Scene> primitiveScenes();
std::vector<Scene> optionalStageScenes();
std::vector<Scene> meshScenes();
std::vector<Scene> multisampleScenes();
std::vector<Scene> outputScenes();
std::vector<Scene> fragmentOperationScenes();
std::vector<Scene> passScenes();
std::vector<Scene> shadingRateScenes();
std::vector<Scene> extendedStateScenes();

inline Scene named(const std::vector<Scene>& scenes, const std::string& name) {
  for (const Scene& scene : scenes) {
    if (scene.name == name) return scene;
  }
  throw std::logic_error("there is no scene " + name);
}

// The same picture from mesh shaders. Empty unless every draw fits one.
std::optional<Scene> throughMeshShaders(Scene scene, Meshing meshing);

// Over the whole frame, it shows each fragment's size and centre.
Scene shadingRateScene(VkExtent2D size);

// Their pictures depend on coverage and on the tie-breaking rules, and not on which way their shaders think is up.
std::vector<Scene> rasterRuleScenes();

// Over a million triangles, more than the bins hold, in rounds of one square for each pixel of `frame`.
Scene overflowingScene(VkExtent2D frame);

// Random geometry, shaders and state. It has no oracle.
Scene randomScene(uint32_t seed);

}  // namespace swivel::render
