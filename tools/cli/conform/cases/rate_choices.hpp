// "Combining the Fragment Shading Rates" leaves choices, and a driver may make them anew for each transform.
#pragma once

#include "tools/lib/scenes/harness/scene.hpp"

namespace swivel::conform {

// Each upright fragment size that `rate` may end as, in a pass of one sample that is transformed by `degrees`.
std::vector<VkExtent2D> allowedFragmentSizes(const client::Device& device, const render::ShadingRate& rate,
                                             int degrees);

}  // namespace swivel::conform
