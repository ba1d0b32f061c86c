#include "raster/mesh/layout.hpp"

namespace swivel::raster {
namespace {

using shader::itemOf;

void set(ItemLayout& layout, uint32_t item, bool present) {
  const uint32_t bit = 1U << item % 32;
  layout.items[item / 32] = (layout.items[item / 32] & ~bit) | (present ? bit : 0);
}

}  // namespace

uint32_t cornersOfMesh(const shader::ShaderInfo& mesh) {
  return mesh.hasMode(spv::ExecutionModeOutputPoints) ? 1 : mesh.hasMode(spv::ExecutionModeOutputLinesEXT) ? 2 : 3;
}

uint32_t firstIndexItem(uint32_t corners) {
  constexpr std::array kItems = {itemOf(spv::BuiltInPrimitivePointIndicesEXT),
                                 itemOf(spv::BuiltInPrimitiveLineIndicesEXT),
                                 itemOf(spv::BuiltInPrimitiveTriangleIndicesEXT)};
  return kItems[corners - 1];
}

MeshLayout::MeshLayout(const shader::ShaderInfo& mesh) : vertices(ItemLayout::outputsOf(mesh)) {
  for (uint32_t slot = 0; slot < shader::kMaxSlots; ++slot) set(primitives, slot, mesh.primitiveOutputs[slot]);
  for (const spv::BuiltIn which : {spv::BuiltInLayer, spv::BuiltInViewportIndex, spv::BuiltInPrimitiveShadingRateKHR})
    set(primitives, itemOf(which), mesh.writes(which));

  const auto moveToPrimitives = [&](uint32_t item, bool present) {
    set(primitives, item, present);
    set(vertices, item, false);
  };
  for (const spv::BuiltIn which : {spv::BuiltInPrimitiveId, spv::BuiltInCullPrimitiveEXT})
    moveToPrimitives(itemOf(which), mesh.writes(which));
  const uint32_t corners = cornersOfMesh(mesh);
  for (uint32_t corner = 0; corner < corners; ++corner) moveToPrimitives(firstIndexItem(corners) + corner, true);
}

}  // namespace swivel::raster
