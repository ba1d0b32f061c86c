#include "raster/phase.hpp"

namespace swivel::raster {

Phase Phase::of(const Draw& draw) {
  Phase phase;
  for (const Stage stage : kStages) {
    shader::AtomicUse& atomics = stage == Stage::Fragment ? phase.fragmentAtomics : phase.geometryAtomics;
    if (const shader::Shader* shader = draw.state->shaderOf(stage)) atomics = atomics | shader->info().atomics;
  }
  // Transform feedback and stipple patterns continue from one job to the next.
  phase.orderedGeometry = phase.geometryAtomics.needsOrder() || draw.feedback || draw.state->rasterization.stipple;
  phase.orderedFragments =
      phase.fragmentAtomics.needsOrder() || !phase.fragmentAtomics.commutesWith(phase.geometryAtomics);
  return phase;
}

bool Phase::absorb(const Phase& next) {
  // The geometry of many jobs runs ahead of their fragments.
  if (orderedFragments != next.orderedFragments || !fragmentAtomics.commutesWith(next.geometryAtomics)) return false;
  if (!orderedFragments && !fragmentAtomics.commutesWith(next.fragmentAtomics)) return false;
  geometryAtomics = geometryAtomics | next.geometryAtomics;
  fragmentAtomics = fragmentAtomics | next.fragmentAtomics;
  orderedGeometry |= next.orderedGeometry || geometryAtomics.needsOrder();
  return true;
}

}  // namespace swivel::raster
