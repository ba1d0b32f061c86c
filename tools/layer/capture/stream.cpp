#include "tools/layer/capture/stream.hpp"

#include <algorithm>
#include <utility>

#include "base/geometry.hpp"

namespace swivel::layer {
namespace {

constexpr VkDeviceSize kChunkBytes = 16 << 20;
// A multiple of every texel's size, and of any device's alignment for storage buffers.
constexpr VkDeviceSize kAlignment = 3 * 256;

}  // namespace

Stream::~Stream() {
  release();
  device_.vk.DestroyCommandPool(device_.handle, pool_, nullptr);
  device_.vk.DestroyFence(device_.handle, fence_, nullptr);
}

void Stream::createCommandBuffer() {
  auto pool = blank<VkCommandPoolCreateInfo>();
  pool.queueFamilyIndex = family_;
  if (!pool_) check(device_.vk.CreateCommandPool(device_.handle, &pool, nullptr, &pool_));
  auto allocation = blank<VkCommandBufferAllocateInfo>();
  allocation.commandPool = pool_;
  allocation.commandBufferCount = 1;
  check(device_.vk.AllocateCommandBuffers(device_.handle, &allocation, &commands_));
  check(device_.setLoaderData(device_.handle, commands_));
}

VkCommandBuffer Stream::commands() {
  if (isRecording_) return commands_;
  if (!commands_) createCommandBuffer();
  check(device_.vk.ResetCommandPool(device_.handle, pool_, 0));
  auto begin = blank<VkCommandBufferBeginInfo>();
  begin.flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT;
  check(device_.vk.BeginCommandBuffer(commands_, &begin));
  isRecording_ = true;
  return commands_;
}

void Stream::barrier(std::span<const VkImageMemoryBarrier> images) {
  const VkMemoryBarrier all{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                            VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
  device_.vk.CmdPipelineBarrier(commands(), VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0,
                                1, &all, 0, nullptr, uint32_t(images.size()), images.data());
}

void Stream::end() {
  const VkMemoryBarrier toHost{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, VK_ACCESS_MEMORY_WRITE_BIT,
                               VK_ACCESS_HOST_READ_BIT};
  device_.vk.CmdPipelineBarrier(commands_, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1,
                                &toHost, 0, nullptr, 0, nullptr);
  check(device_.vk.EndCommandBuffer(commands_));
}

void Stream::submit(const Semaphores& signals, std::span<const VkCommandBuffer> others) {
  if (std::exchange(isRecording_, false)) {
    end();
    others = {&commands_, 1};
  }
  const Semaphores waits = std::exchange(waits_, {});
  if (others.empty() && waits.handles.empty() && signals.handles.empty()) return;

  const auto isTimeline = [&](VkSemaphore each) { return device_.semaphoreTypes.find(each) != nullptr; };
  const bool hasTimeline =
      std::ranges::any_of(waits.handles, isTimeline) || std::ranges::any_of(signals.handles, isTimeline);
  const auto waitCount = uint32_t(waits.handles.size());
  const auto signalCount = uint32_t(signals.handles.size());
  const VkTimelineSemaphoreSubmitInfo values{VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
                                             nullptr,
                                             waitCount,
                                             waits.values.data(),
                                             signalCount,
                                             signals.values.data()};
  const std::vector<VkPipelineStageFlags> stages(waitCount, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT);
  const VkSubmitInfo info{VK_STRUCTURE_TYPE_SUBMIT_INFO,
                          hasTimeline ? &values : nullptr,
                          waitCount,
                          waits.handles.data(),
                          stages.data(),
                          uint32_t(others.size()),
                          others.data(),
                          signalCount,
                          signals.handles.data()};
  const auto fence = blank<VkFenceCreateInfo>();
  if (!fence_) check(device_.vk.CreateFence(device_.handle, &fence, nullptr, &fence_));
  check(device_.vk.QueueSubmit(queue_, 1, &info, fence_));
  VkResult result = VK_TIMEOUT;
  while (result == VK_TIMEOUT) result = device_.vk.WaitForFences(device_.handle, 1, &fence_, VK_TRUE, UINT64_MAX);
  check(result);
  check(device_.vk.ResetFences(device_.handle, 1, &fence_));

  for (const Chunk& chunk : chunks_) {
    const VkMappedMemoryRange range{VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, nullptr, chunk.buffer->memory, 0,
                                    VK_WHOLE_SIZE};
    if (chunk.used != 0) check(device_.vk.InvalidateMappedMemoryRanges(device_.handle, 1, &range));
  }
}

VkDeviceMemory Stream::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags required,
                                VkMemoryPropertyFlags preferred) const {
  // These need features of their own.
  constexpr VkMemoryPropertyFlags kAvoided =
      VK_MEMORY_PROPERTY_PROTECTED_BIT | VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD;
  const VkPhysicalDeviceMemoryProperties& memory = device_.memoryProperties;
  for (const VkMemoryPropertyFlags wanted : {required | preferred, required}) {
    for (uint32_t type = 0; type < memory.memoryTypeCount; ++type) {
      const VkMemoryType& offered = memory.memoryTypes[type];
      if (!(needs.memoryTypeBits >> type & 1) || (offered.propertyFlags & (wanted | kAvoided)) != wanted) continue;
      if (needs.size > memory.memoryHeaps[offered.heapIndex].size) continue;
      const VkMemoryAllocateInfo info{VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, needs.size, type};
      VkDeviceMemory made = VK_NULL_HANDLE;
      if (device_.vk.AllocateMemory(device_.handle, &info, nullptr, &made) == VK_SUCCESS) return made;
    }
  }
  throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

VkDeviceMemory Stream::allocateForDevice(const VkMemoryRequirements& needs) {
  VkDeviceMemory memory = allocate(needs, 0, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
  destroyLater(device_.vk.FreeMemory, memory);
  return memory;
}

std::shared_ptr<const OwnBuffer> Stream::createBuffer(VkDeviceSize size, VkBufferUsageFlags usage,
                                                      VkMemoryPropertyFlags required,
                                                      VkMemoryPropertyFlags preferred) const {
  const std::shared_ptr<OwnBuffer> buffer(new OwnBuffer, [&device = device_](const OwnBuffer* own) {
    device.vk.DestroyBuffer(device.handle, own->handle, nullptr);
    device.vk.FreeMemory(device.handle, own->memory, nullptr);
    delete own;
  });
  auto info = blank<VkBufferCreateInfo>();
  info.size = size;
  info.usage = usage | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
  check(device_.vk.CreateBuffer(device_.handle, &info, nullptr, &buffer->handle));
  VkMemoryRequirements needs{};
  device_.vk.GetBufferMemoryRequirements(device_.handle, buffer->handle, &needs);
  buffer->memory = allocate(needs, required, preferred);
  check(device_.vk.BindBufferMemory(device_.handle, buffer->handle, buffer->memory, 0));
  return buffer;
}

void Stream::addChunk(VkDeviceSize size) {
  const std::shared_ptr<const OwnBuffer> buffer =
      createBuffer(size, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT,
                   VK_MEMORY_PROPERTY_HOST_CACHED_BIT);
  void* data = nullptr;
  check(device_.vk.MapMemory(device_.handle, buffer->memory, 0, VK_WHOLE_SIZE, 0, &data));
  chunks_.push_back({buffer, static_cast<std::byte*>(data), size});
}

Staging Stream::stage(VkDeviceSize size) {
  size = alignUp(size, kAlignment);
  if (chunks_.empty() || chunks_.back().size - chunks_.back().used < size) addChunk(std::max(size, kChunkBytes));
  Chunk& chunk = chunks_.back();
  const VkDeviceSize offset = std::exchange(chunk.used, chunk.used + size);
  return {chunk.buffer->handle, offset, chunk.data + offset};
}

void Stream::release() {
  isRecording_ = false;
  for (; !temporaries_.empty(); temporaries_.pop_back()) temporaries_.back()();
  // One serves the next command.
  if (chunks_.empty()) return;
  chunks_.resize(1);
  chunks_[0].used = 0;
}

}  // namespace swivel::layer
