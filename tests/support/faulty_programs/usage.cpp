// Invalid calls: those that the driver reports even without checking, and those that only the validation layer does.
#include "tests/support/faulty_programs/catalogue.hpp"
#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/image.hpp"

namespace swivel::faulty {
namespace {

using namespace client;

void fillPastTheEnd(bool faulty) {
  const Device device(DeviceOptions{});
  const Buffer buffer(device, 64);
  device.run([&](VkCommandBuffer commands) { vkCmdFillBuffer(commands, buffer, 0, faulty ? 128 : 64, 1); });
}

void copyPastTheEnd(bool faulty) {
  const Device device(DeviceOptions{});
  const Buffer source(device, 64), target(device, 128);
  const VkBufferCopy region{.size = faulty ? target.size() : source.size()};
  device.run([&](VkCommandBuffer commands) { vkCmdCopyBuffer(commands, source, target, 1, &region); });
}

void invertLodRange(bool faulty) {
  const Device device(DeviceOptions{});
  VkSamplerCreateInfo info = samplerInfo();
  info.minLod = 2;
  info.maxLod = faulty ? 1 : 3;
  createSampler(device, info);
}

void clearWithoutUsage(bool faulty) {
  const Device device(DeviceOptions{});
  const Image image(
      device, {.usage = VkImageUsageFlags(faulty ? VK_IMAGE_USAGE_TRANSFER_SRC_BIT : VK_IMAGE_USAGE_TRANSFER_DST_BIT)});
  const VkClearColorValue black{};
  const VkImageSubresourceRange range = image.wholeRange();
  device.run([&](VkCommandBuffer commands) {
    vkCmdClearColorImage(commands, image, VK_IMAGE_LAYOUT_GENERAL, &black, 1, &range);
  });
}

const Family kFamily{
    {.name = "inverted-lod-range", .kind = "validation", .culprit = "vkCreateSampler", .run = invertLodRange},
    {.name = "clear-without-usage", .kind = "validation", .culprit = "vkCmdClearColorImage", .run = clearWithoutUsage},
    {.name = "fill-past-the-end", .kind = "invalid-usage", .culprit = "vkCmdFillBuffer", .run = fillPastTheEnd},
    {.name = "copy-past-the-end", .kind = "invalid-usage", .culprit = "vkCmdCopyBuffer", .run = copyPastTheEnd},
};

}  // namespace
}  // namespace swivel::faulty
