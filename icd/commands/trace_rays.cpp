#include "icd/commands/trace_rays.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "icd/commands/command_buffer.hpp"
#include "icd/commands/recording_state.hpp"

namespace swivel::icd {
namespace {

using Arguments = VkTraceRaysIndirectCommand2KHR;
using shader::raytracing::BindingTable;

// Without its padding. The three dimensions come last.
constexpr size_t kArgumentBytes = offsetof(Arguments, depth) + sizeof(uint32_t);

// From `address` to the end of a buffer that holds `size` bytes there. Empty if there is none.
std::span<const std::byte> bufferFrom(const Device& device, VkDeviceAddress address, VkDeviceSize size) {
  const LiveResources live;
  const Resource* buffer = live.findAddressable(device, address, size);
  return buffer ? buffer->bytes.subspan(address - uintptr_t(buffer->bytes.data())) : std::span<const std::byte>();
}

BindingTable tableOf(const Device& device, const VkStridedDeviceAddressRegionKHR& region, const char* name,
                     const char* rule, const UsageReporter* reporter) {
  if (region.deviceAddress == 0) return {};
  std::span<const std::byte> memory = bufferFrom(device, region.deviceAddress, std::max<VkDeviceSize>(region.size, 1));
  if (memory.empty()) memory = bufferFrom(device, region.deviceAddress, 1);
  if (memory.empty() && region.size != 0 && reporter) {
    reporter->report(fmt::format("VUID-vkCmdTraceRaysKHR-{}-{}", name, rule).c_str(),
                     fmt::format("no buffer holds the address in {}, so its shaders are skipped; use an address from "
                                 "vkGetBufferDeviceAddress",
                                 name));
  }
  return {memory, region.size, std::min<VkDeviceSize>(region.stride, UINT32_MAX)};
}

Arguments argumentsOf(const VkStridedDeviceAddressRegionKHR& generation, const VkStridedDeviceAddressRegionKHR& miss,
                      const VkStridedDeviceAddressRegionKHR& hit, const VkStridedDeviceAddressRegionKHR& callable,
                      VkExtent3D size = {}) {
  return {generation.deviceAddress,
          generation.size,
          miss.deviceAddress,
          miss.size,
          miss.stride,
          hit.deviceAddress,
          hit.size,
          hit.stride,
          callable.deviceAddress,
          callable.size,
          callable.stride,
          size.width,
          size.height,
          size.depth};
}

void record(CommandBuffer& commands, const Arguments& arguments, VkDeviceAddress indirect = 0, size_t bytes = 0) {
  commands.state().checks.checkTraceRays(commands);
  const auto memory = bytes != 0 ? bufferFrom(commands.device(), indirect, bytes) : std::span<const std::byte>();
  if (memory.size() < bytes) {
    throw InvalidUsage("VUID-vkCmdTraceRaysIndirectKHR-indirectDeviceAddress-03633",
                       fmt::format("no buffer holds the {} bytes at indirectDeviceAddress; use an address from "
                                   "vkGetBufferDeviceAddress",
                                   bytes));
  }
  commands.record(cmd::TraceRays{arguments, memory.first(bytes)});
}

}  // namespace

cmd::TraceRays withIndirectArguments(const cmd::TraceRays& trace) {
  auto bytes = std::bit_cast<std::array<std::byte, sizeof(Arguments)>>(trace.arguments);
  std::ranges::copy(trace.indirect, bytes.begin() + (kArgumentBytes - trace.indirect.size()));
  return {std::bit_cast<Arguments>(bytes)};
}

shader::raytracing::Launch launchOf(const cmd::TraceRays& trace, const Device& device, const UsageReporter* reporter) {
  const Arguments& given = trace.arguments;
  return {.generation = tableOf(device, {given.raygenShaderRecordAddress, 0, given.raygenShaderRecordSize},
                                "pRayGenShaderBindingTable", "03681", reporter),
          .miss = tableOf(device,
                          {given.missShaderBindingTableAddress, given.missShaderBindingTableStride,
                           given.missShaderBindingTableSize},
                          "pMissShaderBindingTable", "03684", reporter),
          .hit = tableOf(
              device,
              {given.hitShaderBindingTableAddress, given.hitShaderBindingTableStride, given.hitShaderBindingTableSize},
              "pHitShaderBindingTable", "03688", reporter),
          .callable = tableOf(device,
                              {given.callableShaderBindingTableAddress, given.callableShaderBindingTableStride,
                               given.callableShaderBindingTableSize},
                              "pCallableShaderBindingTable", "03692", reporter),
          .size = {given.width, given.height, given.depth}};
}

std::array<std::span<const std::byte>, 4> bindingTablesOf(const cmd::TraceRays& trace, const Device& device) {
  const auto bytesOf = [](const BindingTable& table) {
    return table.memory.first(std::min<size_t>(table.size, table.memory.size()));
  };
  const shader::raytracing::Launch launch = launchOf(trace, device);
  return {bytesOf(launch.generation), bytesOf(launch.miss), bytesOf(launch.hit), bytesOf(launch.callable)};
}

void traceRays(const cmd::TraceRays& trace, const shader::raytracing::Pipeline& pipeline,
               const texture::Bindings& bindings, Device& device) {
  const UsageReporter reporter(device, "vkCmdTraceRaysKHR");
  if (trace.arguments.raygenShaderRecordAddress == 0) {
    return reporter.report("VUID-vkCmdTraceRaysKHR-pRayGenShaderBindingTable-03681",
                           "the ray generation table has no address, so nothing is traced; give its record's address");
  }
  shader::raytracing::traceRays(
      pipeline, bindings, launchOf(trace, device, &reporter),
      [&](const InvalidUsage& mistake) { reporter.report(mistake.vuid().c_str(), mistake.what()); });
}

void CmdTraceRaysKHR(CommandBuffer& commands, const VkStridedDeviceAddressRegionKHR& generation,
                     const VkStridedDeviceAddressRegionKHR& miss, const VkStridedDeviceAddressRegionKHR& hit,
                     const VkStridedDeviceAddressRegionKHR& callable, uint32_t width, uint32_t height, uint32_t depth) {
  record(commands, argumentsOf(generation, miss, hit, callable, {width, height, depth}));
}

void CmdTraceRaysIndirectKHR(CommandBuffer& commands, const VkStridedDeviceAddressRegionKHR& generation,
                             const VkStridedDeviceAddressRegionKHR& miss, const VkStridedDeviceAddressRegionKHR& hit,
                             const VkStridedDeviceAddressRegionKHR& callable, VkDeviceAddress indirect) {
  record(commands, argumentsOf(generation, miss, hit, callable), indirect, sizeof(VkTraceRaysIndirectCommandKHR));
}

void CmdTraceRaysIndirect2KHR(CommandBuffer& commands, VkDeviceAddress indirect) {
  record(commands, {}, indirect, kArgumentBytes);
}

}  // namespace swivel::icd
