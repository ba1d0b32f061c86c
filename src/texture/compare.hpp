// The comparison of depth tests, stencil tests and shadow samplers.
#pragma once

#include <vulkan/vulkan_core.h>

#include "ir/values.hpp"

namespace swivel::texture {

template <typename V>
ir::Bool compare(VkCompareOp op, V incoming, V stored) {
  switch (op) {
    case VK_COMPARE_OP_NEVER: return false;
    case VK_COMPARE_OP_LESS: return incoming < stored;
    case VK_COMPARE_OP_EQUAL: return incoming == stored;
    case VK_COMPARE_OP_LESS_OR_EQUAL: return incoming <= stored;
    case VK_COMPARE_OP_GREATER: return incoming > stored;
    case VK_COMPARE_OP_NOT_EQUAL: return incoming != stored;
    case VK_COMPARE_OP_GREATER_OR_EQUAL: return incoming >= stored;
    default: return true;
  }
}

}  // namespace swivel::texture
