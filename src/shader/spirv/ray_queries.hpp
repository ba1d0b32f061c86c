// Acceleration structure variables, ray query variables, and the instructions on them.
#pragma once

#include "shader/raytracing/query_rows.hpp"
#include "shader/spirv/operation.hpp"
#include "texture/sampling/image_access.hpp"

namespace swivel::shader::spirv {

// An acceleration structure, or an array of them. Its value is its address.
PlacePtr structurePlace(const Type& type, const texture::ImageBinding& binding, ir::Address bindings);
// A query that has ended, or an array of them, in `frame`.
PlacePtr startQueries(const Type& type, ir::Address frame);

bool isQueryInstruction(spv::Op op);
// `bindings` is where the routine finds the Bindings.
Scalars emitQueryInstruction(const Operation& operation, ir::Address bindings);

// The structure, flags and cull mask are operands in a row, and so is the rest of a ray.
raytracing::Ray rayOf(const Operation& operation, size_t structure, size_t origin);

}  // namespace swivel::shader::spirv
