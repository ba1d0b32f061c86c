// No fault: a driver with commands that Swivel lacks. It prints them, and the sample locations of depth's transitions.
#include <cstdio>

#include "tests/support/fault_layer/layer.hpp"
#include "tools/lib/client/chain.hpp"

namespace swivel::faults {
namespace {

void CmdOfTheFuture(VkCommandBuffer) { std::puts("recorded vkCmdOfTheFuture"); }

void CmdDecompressMemoryNV(VkCommandBuffer, uint32_t, const VkDecompressMemoryRegionNV*) {
  std::puts("recorded vkCmdDecompressMemoryNV");
}

void CmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags from, VkPipelineStageFlags to,
                        VkDependencyFlags flags, uint32_t memoryCount, const VkMemoryBarrier* memory,
                        uint32_t bufferCount, const VkBufferMemoryBarrier* buffers, uint32_t imageCount,
                        const VkImageMemoryBarrier* images) {
  for (const VkImageMemoryBarrier& each : std::span(images, imageCount)) {
    if (!(each.subresourceRange.aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT) || each.oldLayout == VK_IMAGE_LAYOUT_UNDEFINED)
      continue;
    const auto* given =
        client::findChained<VkSampleLocationsInfoEXT>(each.pNext, VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT);
    const VkSampleLocationEXT first = given ? given->pSampleLocations[0] : VkSampleLocationEXT{-1, -1};
    std::printf("depth transition at %g, %g\n", first.x, first.y);
  }
  NEXT(CmdPipelineBarrier)(commands, from, to, flags, memoryCount, memory, bufferCount, buffers, imageCount, images);
}

}  // namespace

std::vector<Hook> futureHooks() {
  return {{"vkCmdOfTheFuture", reinterpret_cast<PFN_vkVoidFunction>(CmdOfTheFuture)},
          HOOK(CmdDecompressMemoryNV),
          HOOK(CmdPipelineBarrier)};
}

}  // namespace swivel::faults
