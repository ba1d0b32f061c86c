// Short ways to record the transfer commands that can rotate. Images are in the general layout.
#pragma once

#include "tools/lib/client/image.hpp"

namespace swivel::transfers {

// It lives for ever.
const VkCopyCommandTransformInfoQCOM* copyTransform(int degrees);

using Regions = std::vector<VkBufferImageCopy2>;
void upload(const client::Device& device, VkCommandBuffer commands, VkBuffer from, VkImage to, const Regions& regions);
void readBack(const client::Device& device, VkCommandBuffer commands, VkImage from, VkBuffer to,
              const Regions& regions);

// From all of one image to all of another. At 0 degrees nothing is chained.
VkImageBlit2 wholeBlit(const client::Image& from, const client::Image& to, int degrees = 0);

// It waits. `chain` goes on the command.
void blit(const client::Device& device, VkImage from, VkImage to, const std::vector<VkImageBlit2>& regions,
          VkFilter filter = VK_FILTER_NEAREST, const void* chain = nullptr);

}  // namespace swivel::transfers
