#include "tools/lib/client/buffer.hpp"

namespace swivel::client {
namespace {

constexpr VkBufferUsageFlags kCoreUsage =
    VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
    VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
    VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT;

}  // namespace

Buffer::Buffer(const Device& device, size_t size, VkBufferUsageFlags extraUsage)
    : device_(device),
      size_(size),
      handle_(create(device, vkCreateBuffer, vkDestroyBuffer,
                     {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size, .usage = kCoreUsage | extraUsage})) {
  VkMemoryRequirements requirements{};
  vkGetBufferMemoryRequirements(device, handle_, &requirements);
  const bool addressed = (extraUsage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT) != 0;
  memory_ = device.allocate(requirements, addressed ? VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT : 0);
  check(vkBindBufferMemory(device, handle_, memory_, 0), "bind a buffer's memory");
  check(vkMapMemory(device, memory_, 0, VK_WHOLE_SIZE, 0, &data_), "map a buffer");
  std::memset(data_, 0, size);
}

Owned<VkBufferView> Buffer::createView(VkFormat format, VkDeviceSize offset, VkDeviceSize range) const {
  return create(device_, vkCreateBufferView, vkDestroyBufferView,
                {.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                 .buffer = handle_,
                 .format = format,
                 .offset = offset,
                 .range = range});
}

void Buffer::bindAsVertices(VkCommandBuffer commands, uint32_t binding) const {
  const VkDeviceSize offset = 0;
  vkCmdBindVertexBuffers(commands, binding, 1, handle_.address(), &offset);
}

VkDeviceAddress addressOf(const Device& device, VkBuffer buffer) {
  const VkBufferDeviceAddressInfo info{VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, nullptr, buffer};
  return SWIVEL_COMMAND(device, vkGetBufferDeviceAddress)(device, &info);
}

}  // namespace swivel::client
