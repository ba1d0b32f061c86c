// Places that are reached through descriptor sets.
#pragma once

#include "shader/spirv/place.hpp"
#include "texture/sampling/image_access.hpp"

namespace swivel::shader::spirv {

// A uniform or storage block, or an array of them. `bindings` is where the routine finds the Bindings.
PlacePtr bufferPlace(const Type& type, const texture::ImageBinding& binding, ir::Address bindings, ir::Memory memory);
// Rebuilds an array of blocks from its Place::pointer().
PlacePtr bufferArrayAt(const Type& type, ScalarSpan pointer);
// An image or a sampler, or an array of them. `binding` is an index into ShaderInfo::imageBindings.
PlacePtr handlePlace(const Type& type, uint32_t binding);

}  // namespace swivel::shader::spirv
