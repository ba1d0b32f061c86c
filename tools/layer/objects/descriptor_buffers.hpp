// A descriptor in a buffer is opaque, so the layer knows it again by the bytes that vkGetDescriptorEXT gave.
#pragma once

#include <span>

#include "tools/layer/objects/descriptors.hpp"

namespace swivel::layer {

// Sets each binding's offset and stride, if the layout is for a descriptor buffer.
void placeInDescriptorBuffer(const Device& device, const VkDescriptorSetLayoutCreateInfo& info,
                             VkDescriptorSetLayout handle, SetLayout& layout);

// The descriptors of one binding of the set that starts with these bytes. Call it under the device's mutex.
std::map<Element, Descriptor> descriptorsIn(const Device& device, std::span<const std::byte> set,
                                            const SetLayout& layout, uint32_t binding);

}  // namespace swivel::layer
