#include "raster/phase.hpp"

#include "raster/geometry/topology.hpp"

namespace swivel::raster {

DrawOrder DrawOrder::of(const DrawState& state, Counting counting, bool capturing, bool traced) {
  DrawOrder order{.isPure = counting != Counting::Everything && !capturing && !traced,
                  .countsGeometry = counting == Counting::Everything};
  Phase& phase = order.phase;
  for (const Stage stage : kStages) {
    const shader::Shader* shader = state.shaderOf(stage);
    if (!shader) continue;
    const shader::ShaderInfo& info = shader->info();
    if (stage == Stage::Fragment) {
      phase.fragmentAtomics = info.atomics;
      order.hidesBands = !info.writesMemory;
    } else {
      phase.geometryAtomics = phase.geometryAtomics | info.atomics;
      order.isPure &= !info.writesMemory;
      order.hidesSegments &= !info.usesSubgroups || state.shaders.meshShader;
      order.geometryReadsImages |= !info.imageBindings.empty();
    }
  }
  order.stipplesStrips = state.rasterization.stipple && Topology::of(state).isLineStrip();
  phase.orderedFragments =
      phase.fragmentAtomics.needsOrder() || !phase.fragmentAtomics.commutesWith(phase.geometryAtomics);
  // Transform feedback continues from one job to the next. So does a stipple pattern, where each segment is a job.
  phase.orderedGeometry =
      phase.geometryAtomics.needsOrder() || capturing || (order.stipplesStrips && phase.orderedFragments);
  order.isPure &= !phase.orderedGeometry && !phase.orderedFragments;
  order.hidesSegments &= order.isPure;
  return order;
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
