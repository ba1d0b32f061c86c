#pragma once

#include "tools/lib/client/handle.hpp"

namespace swivel::client {

// By vkCreateRenderPass, which every driver has. Nothing may be chained on `info` or on its parts.
Owned<VkRenderPass> createOriginalRenderPass(VkDevice device, const VkRenderPassCreateInfo2& info);

}  // namespace swivel::client
