#include "tools/lib/client/shader_tables.hpp"

namespace swivel::client {
namespace {

// Its size is a multiple of the coarsest alignment that a driver may ask for.
struct StoredRecord {
  GroupHandle handle;
  std::array<float, 8> data;
};

}  // namespace

GroupHandle handleOfGroup(const Device& device, VkPipeline pipeline, uint32_t group) {
  GroupHandle handle{};
  if (group == VK_SHADER_UNUSED_KHR) return handle;
  check(SWIVEL_COMMAND(device, vkGetRayTracingShaderGroupHandlesKHR)(device, pipeline, group, 1, handle.size(),
                                                                     handle.data()),
        "get a shader group's handle");
  return handle;
}

ShaderTables::ShaderTables(const Device& device, VkPipeline pipeline, const ShaderRecords& records)
    : buffer_(device, (1 + records.miss.size() + records.hit.size() + records.callable.size()) * sizeof(StoredRecord),
              VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT),
      trace_(SWIVEL_COMMAND(device, vkCmdTraceRaysKHR)) {
  size_t count = 0;
  const auto append = [&](std::span<const ShaderRecord> table) -> VkStridedDeviceAddressRegionKHR {
    if (table.empty()) return {};
    const VkDeviceAddress start = addressOf(device, buffer_) + count * sizeof(StoredRecord);
    for (const ShaderRecord& record : table)
      buffer_.mapped<StoredRecord>()[count++] = {handleOfGroup(device, pipeline, record.group), record.data};
    return {start, sizeof(StoredRecord), table.size() * sizeof(StoredRecord)};
  };
  generation = append({&records.generation, 1});
  miss = append(records.miss);
  hit = append(records.hit);
  callable = append(records.callable);
}

void ShaderTables::trace(VkCommandBuffer commands, VkExtent3D size) const {
  trace_(commands, &generation, &miss, &hit, &callable, size.width, size.height, size.depth);
}

}  // namespace swivel::client
