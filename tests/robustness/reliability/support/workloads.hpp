// Small uses of a device, from creating the objects to destroying them. Each throws client::VulkanError for an error
// code. A new `salt` makes shaders and routines that no cache holds, though from modules that have been validated.
#pragma once

#include "tools/lib/client/buffer.hpp"
#include "tools/lib/client/pipeline.hpp"

namespace swivel::test {

// Compiles their GLSL, once.
void compileWorkloads();

// Swivel, with the extensions that the workloads need.
client::DeviceOptions workloadOptions();

// Submits a command, so that the queue has its thread. It is too small to start any worker.
void startQueue(const client::Device& device);

// These throw std::logic_error if the driver reports success and gives a wrong result.
void drawPixel(const client::Device& device, uint32_t salt);
void computeSums(const client::Device& device, uint32_t salt);
void sampleMixedFormats(const client::Device& device, uint32_t salt);
void useOtherObjects(const client::Device& device, uint32_t salt);
void present(const client::Device& device, uint32_t salt);

// A turned, multisampled, textured frame of several tiles, with every shader stage and many inexact floats. Gives a
// hash of the picture, which does not depend on the salt.
uint64_t drawFrame(const client::Device& device, uint32_t salt);

// All of them. Gives the frame's hash.
uint64_t runEveryWorkload(const client::Device& device, uint32_t salt);

}  // namespace swivel::test
