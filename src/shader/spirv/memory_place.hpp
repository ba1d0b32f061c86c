// Places in memory that has a byte layout: buffers, push constants, workgroup memory and texels.
#pragma once

#include "shader/spirv/place.hpp"

namespace swivel::shader::spirv {

PlacePtr memoryPlace(const Type& type, const BoundedRange& range, MatrixLayout matrix = {});

// Visits each scalar of an object that starts at `offset`, with its own offset.
void forEachScalar(const Type& type, MatrixLayout matrix, uint64_t offset,
                   FunctionRef<void(const Type&, uint64_t)> visit);

// The reverse of Place::pointer().
PlacePtr placeAt(const Type& pointerType, ScalarSpan pointer);

// A boolean, a number or a physical pointer, of `bytes` in memory.
Scalar loadScalar(ir::Pointer from, ir::Type carrier, uint32_t bytes, ir::Memory memory, ir::Bool guard);
void storeScalar(ir::Pointer to, Scalar value, uint32_t bytes, ir::Bool guard);

}  // namespace swivel::shader::spirv
