// Emits the routines of the optional stages. Each runs over a StageList.
#pragma once

#include "raster/routines/keys.hpp"

namespace swivel::raster {

// A vertex's tessellation coordinates, and its patch.
struct DomainPoint {
  std::array<float, 3> coordinates;
  uint32_t patch;
};

// The flags that a geometry shader stores for each vertex that it emits.
namespace emitted {
inline constexpr uint32_t kVertex = 1, kContinuesStrip = 2, kStreamShift = 2;
}

struct StageList {
  const std::byte* inputs;
  // By primitive: the positions of its vertices in `inputs`, and its PrimitiveId.
  const uint32_t* corners;
  const uint32_t* ids;
  const DomainPoint* points;
  std::byte* outputs;
  uint32_t* emitted;
  // The number of invocations.
  uint32_t count;
  uint32_t cornerCount;
  uint32_t view;
};

// A patch takes a power-of-two number of lanes, so that it either fits in one group or fills whole groups.
uint32_t lanesPerPatch(const StageKey& control);

// Runs one group of lanes, whose number is its fourth argument, and may yield. Each patch's outputs are a record for
// each vertex and then one for the patch.
void buildControl(const StageKey& key, const shader::Shader& shader, const texture::Bindings& bound);
// Reads the control routine's outputs, and writes a record for each point.
void buildEvaluation(const StageKey& key, const shader::Shader& shader, const texture::Bindings& bound);
// Each invocation has room for OutputVertices records, and as many flags in `emitted`.
void buildGeometry(const StageKey& key, const shader::Shader& shader, const texture::Bindings& bound);

}  // namespace swivel::raster
