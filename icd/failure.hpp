// Turns exceptions into messages and result codes, at the edge of the API.
#pragma once

#include "icd/handles.hpp"

namespace swivel::icd {

// Throw this to make the entry point return a code without a message.
struct Failure {
  VkResult result;
};

// Throws InvalidUsage if more `things` are needed than the device's limit.
void checkLimit(const char* vuid, const char* things, uint64_t needed, uint32_t limit);

// Call these inside a catch block. They report InvalidUsage and ShaderError to standard error and to debug messengers.
VkResult reportException(Instance* instance, const char* command) noexcept;
VkResult reportException(PhysicalDevice* physicalDevice, const char* command) noexcept;
VkResult reportException(Device* device, const char* command) noexcept;
VkResult reportException(Queue* queue, const char* command) noexcept;
// Also makes vkEndCommandBuffer fail.
VkResult reportException(CommandBuffer* commands, const char* command) noexcept;

}  // namespace swivel::icd
