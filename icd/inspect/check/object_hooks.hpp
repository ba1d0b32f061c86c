// What the checks are told of objects and their memory. Each does nothing unless SWIVEL_CHECK is on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "icd/handles.hpp"

namespace swivel::icd {

// The objects that commands use are followed from their creation.
void checkCreated(const Buffer& buffer);
void checkCreated(const BufferView& view);
void checkCreated(const CommandBuffer& commands);
void checkCreated(DescriptorSet& set);
void checkCreated(DeviceMemory& memory);
void checkCreated(const Event& event);
void checkCreated(const Fence& fence);
void checkCreated(const Framebuffer& framebuffer);
void checkCreated(const Image& image);
void checkCreated(const ImageView& view);
void checkCreated(const Pipeline& pipeline);
void checkCreated(const QueryPool& pool);
void checkCreated(const RenderPass& pass);
void checkCreated(const Sampler& sampler);
void checkCreated(const Semaphore& semaphore);
void checkCreated(const ShaderObject& shader);

// True if the checks keep the object for a while, so that a use of it is found and does no harm. They then call
// `release`. It may be of any class.
bool quarantine(void* object, void (*release)(void* object));
// Call this before the device is destroyed.
void checkDestroyed(const Device& device);

void checkNamed(uint64_t handle, const char* name);
void checkReset(const CommandBuffer& commands);
void checkReset(std::span<const VkFence> fences);
void checkBound(const Buffer& buffer);
void checkBound(const Image& image, uint32_t range, std::byte* memory);
void checkMapped(const DeviceMemory& memory);
// They are flushed or invalidated.
void checkReconciled(std::span<const VkMappedMemoryRange> ranges);
void checkHostTransition(const VkHostImageLayoutTransitionInfo& transition);

}  // namespace swivel::icd
