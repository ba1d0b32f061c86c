// The shader binding tables of a ray tracing pipeline.
#pragma once

#include <array>

#include "tools/lib/client/buffer.hpp"

namespace swivel::client {

// A record's handle, then up to eight words of data.
struct ShaderRecord {
  // VK_SHADER_UNUSED_KHR leaves the handle zero.
  uint32_t group;
  std::array<float, 8> data = {};
};

struct ShaderRecords {
  ShaderRecord generation = {0};
  std::vector<ShaderRecord> miss, hit, callable;
};

using GroupHandle = std::array<uint8_t, 32>;
GroupHandle handleOfGroup(const Device& device, VkPipeline pipeline, uint32_t group);

class ShaderTables {
 public:
  ShaderTables(const Device& device, VkPipeline pipeline, const ShaderRecords& records);

  const Buffer& buffer() const { return buffer_; }
  void trace(VkCommandBuffer commands, VkExtent3D size) const;

  VkStridedDeviceAddressRegionKHR generation{}, miss{}, hit{}, callable{};

 private:
  Buffer buffer_;
  PFN_vkCmdTraceRaysKHR trace_;
};

}  // namespace swivel::client
