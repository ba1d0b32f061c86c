// What a pixel trace learns of a fragment on its way through the shader. These emit nothing unless the routine is
// probed.
#pragma once

#include "raster/routines/fragment_inputs.hpp"

namespace swivel::raster {

// Starts a fragment, before any test, with its inputs.
void probeFragment(const FragmentKey& key, const shader::ShaderInfo* shader, const Block& block,
                   const Coverage& rasterized);
// `pixels` are those that the shader runs for.
void probeShaderStart(const FragmentGrid& grid, Bool pixels);
// `outputs` are by pixel.
void probeShaderEnd(const shader::ShaderOutputs& outputs, Bool pixels);
// An input that the shader interpolates at a position of its own.
void probeInterpolation(uint32_t slot, shader::InputPosition::Kind kind, PixelPosition at, UInt value);
void probeCoverageChange(const char* cause, const Coverage& before, const Coverage& after);

}  // namespace swivel::raster
