// Copies whose regions are in device memory.
#pragma once

#include "base/function_ref.hpp"
#include "icd/commands/commands.hpp"

namespace swivel::icd {

// Reads the regions, and gives `run` the transfer that they make. An invalid region is reported and left out.
void planIndirectCopy(const cmd::CopyIndirect& copy, Device& device, FunctionRef<void(const cmd::Transfer&)> run);

// The same region of a direct copy. In an indirect one, `layers` counts the slices of a 3D image.
VkBufferImageCopy regionOfIndirect(const image::Image& image, const VkImageSubresourceLayers& layers,
                                   const VkCopyMemoryToImageIndirectCommandKHR& arguments);

}  // namespace swivel::icd
