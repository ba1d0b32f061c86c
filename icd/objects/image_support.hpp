// Which images can be created.
#pragma once

#include "icd/handles.hpp"
#include "image/format.hpp"

namespace swivel::icd {

// All zeros if there is no such image.
VkImageFormatProperties imageLimitsOf(const PhysicalDevice& device, const VkPhysicalDeviceImageFormatInfo2& info);
// Whether an image can have the sparse flags among these, if it can exist without them.
bool allowsSparseFlags(const image::FormatInfo& format, VkImageType type, VkImageTiling tiling,
                       VkImageCreateFlags flags);

}  // namespace swivel::icd
