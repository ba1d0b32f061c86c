// The texel that each lane of an image instruction uses. Both give those of `lanes` that have one inside the view.
#pragma once

#include "shader/check/requests.hpp"
#include "texture/sampling/views.hpp"

namespace swivel::shader::checking {

// For a fetch, read, write or atomic.
LaneMask addressedTexels(const Request& request, LaneMask lanes, const texture::ImageView& view,
                         check::LaneTexels& texels);

// For a sample: the texel that weighs most. Any filter reads it, so a finding about it is never a false alarm.
LaneMask nearestTexels(const Request& request, LaneMask lanes, const texture::ImageView& view,
                       const texture::Sampler& sampler, check::LaneTexels& texels);

}  // namespace swivel::shader::checking
