// Faults in copies and blits, and the ways in which a driver can die.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "tests/support/fault_layer/layer.hpp"
#include "tools/lib/scenes/transfers/commands.hpp"

namespace swivel::faults {
namespace {

bool deviceIsLost = false;

int chainedDegrees(const void* chain) {
  return chain ? degreesOf(static_cast<const VkCopyCommandTransformInfoQCOM*>(chain)->transform) : 0;
}

void spoil(VkBufferImageCopy2& region) {
  const int degrees = chainedDegrees(region.pNext);
  const VkExtent2D native = client::rotated(VkExtent2D{region.imageExtent.width, region.imageExtent.height}, degrees);
  const VkOffset2D pivot = client::pivotOf(native, degrees);
  if (has("copy-direction")) {
    const int opposite = (360 - degrees) % 360;
    region.pNext = transfers::copyTransform(opposite);
    region.imageOffset.x += client::pivotOf(native, opposite).x - pivot.x;
    region.imageOffset.y += client::pivotOf(native, opposite).y - pivot.y;
  }
  // As if the offset were a texel and not a corner.
  if (has("copy-offset")) {
    region.imageOffset.x += pivot.x != 0;
    region.imageOffset.y += pivot.y != 0;
  }
  if (has("copy-row-length") && degrees != 0) region.bufferRowLength = 0;
}

void spoil(VkImageBlit2& region) {
  const int degrees = chainedDegrees(region.pNext);
  if (degrees == 0) return;
  if (has("transforms-ignored")) region.pNext = nullptr;
  if (has("blit-direction")) region.pNext = transfers::copyTransform(360 - degrees);
  // Only one edge of the source moves, so that the region stays inside its image.
  if (has("blit-offset")) region.srcOffsets[0].x += region.srcOffsets[0].x < region.srcOffsets[1].x ? 1 : -1;
}

template <typename Info, typename Command>
void recordSpoiled(Command command, VkCommandBuffer commands, Info info) {
  std::vector regions(info.pRegions, info.pRegions + info.regionCount);
  for (auto& region : regions) spoil(region);
  info.pRegions = regions.data();
  command(commands, &info);
}

void dieIfAsked() {
  if (has("crash")) {
    std::fputs("<script>alert('../a/b')</script> & ]]> \x1b[31m \xff\n", stderr);
    std::abort();
  }
  if (has("exit")) std::exit(0);
  while (has("hang")) pause();
  deviceIsLost = has("device-loss");
}

void CmdCopyBufferToImage2(VkCommandBuffer commands, const VkCopyBufferToImageInfo2* info) {
  recordSpoiled(NEXT(CmdCopyBufferToImage2), commands, *info);
}

void CmdCopyImageToBuffer2(VkCommandBuffer commands, const VkCopyImageToBufferInfo2* info) {
  recordSpoiled(NEXT(CmdCopyImageToBuffer2), commands, *info);
}

void CmdBlitImage2(VkCommandBuffer commands, const VkBlitImageInfo2* info) {
  if (chainedDegrees(info->pRegions->pNext) == 180) dieIfAsked();
  recordSpoiled(NEXT(CmdBlitImage2), commands, *info);
}

VkResult QueueWaitIdle(VkQueue queue) {
  const VkResult result = NEXT(QueueWaitIdle)(queue);
  return deviceIsLost ? VK_ERROR_DEVICE_LOST : result;
}

}  // namespace

std::vector<Hook> transferHooks() {
  return {HOOK(CmdCopyBufferToImage2), HOOK(CmdCopyImageToBuffer2), HOOK(CmdBlitImage2), HOOK(QueueWaitIdle)};
}

}  // namespace swivel::faults
