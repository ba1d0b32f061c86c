// Cutting a mesh draw into segments.
#pragma once

#include "base/function_ref.hpp"
#include "raster/commands.hpp"

namespace swivel::raster {

// The workgroups in a grid. Beyond the limits it is zero, with a warning that names `source`.
uint32_t countMeshGroups(std::array<uint32_t, 3> grid, const char* source);

// An estimate of what one of the draw's own workgroups leads to. With `fromHistory` it depends on earlier draws, so no
// result may.
uint64_t primitivesPerWorkgroup(const DrawState& state, bool fromHistory);
// Tells that history how many mesh workgroups a task workgroup has emitted.
void noteEmitted(const shader::ShaderInfo& task, uint32_t meshGroups);

// Passes on segments of about `maxPrimitives`, each with its estimate. If `mayShare`, several may run one workgroup.
void splitMeshDraw(const DrawRange& range, uint64_t primitivesPerGroup, uint32_t maxPrimitives, bool mayShare,
                   FunctionRef<void(const Segment&, uint32_t primitives)> take);

}  // namespace swivel::raster
