// Mistakes that the driver reports even without checking.
#include "tests/support/faulty_programs/catalogue.hpp"
#include "tools/lib/client/buffer.hpp"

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

const Family kFamily{
    {.name = "fill-past-the-end", .kind = "invalid-usage", .culprit = "vkCmdFillBuffer", .run = fillPastTheEnd},
    {.name = "copy-past-the-end", .kind = "invalid-usage", .culprit = "vkCmdCopyBuffer", .run = copyPastTheEnd},
};

}  // namespace
}  // namespace swivel::faulty
