#include "icd/objects/query_pool.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <chrono>

#include "base/errors.hpp"
#include "icd/commands/command_buffer.hpp"
#include "icd/commands/dynamic_state.hpp"
#include "icd/failure.hpp"
#include "icd/inspect/check/sync_hooks.hpp"
#include "icd/objects/buffer.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {

QueryPool::QueryPool(Monitor& monitor, const VkQueryPoolCreateInfo& info)
    : monitor_(monitor),
      type_(info.queryType),
      statistics_(info.pipelineStatistics),
      valueCount_(valueCountOf(info)),
      queries_(info.queryCount) {}

void QueryPool::checkRange(uint32_t first, uint32_t count, const char* vuid) const {
  if (first < queries_.size() && count <= queries_.size() - first) return;
  throw InvalidUsage(vuid, fmt::format("{} queries from number {} reach beyond a pool of {}; make the pool larger",
                                       count, first, queries_.size()));
}

VkDeviceSize QueryPool::outputSize(uint32_t count, VkDeviceSize stride, VkQueryResultFlags flags) const {
  const size_t values = valueCount_ + (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT ? 1 : 0);
  // The product could wrap round. No buffer is this large, and UINT64_MAX would mean VK_WHOLE_SIZE.
  if (count > 1 && stride > UINT32_MAX) return INT64_MAX;
  return count == 0 ? 0 : (count - 1) * stride + values * valueBytes(flags);
}

void QueryPool::reset(uint32_t first, uint32_t count) {
  monitor_.access([&] { std::fill_n(queries_.begin() + first, count, Query{}); });
}

void QueryPool::begin(uint32_t index, uint32_t stream, const Statistics& totals) {
  monitor_.access([&] { queries_[index].values = valuesOf(totals, stream); });
}

void QueryPool::end(uint32_t index, uint32_t stream, uint32_t views, const Statistics& totals) {
  Values values = valuesOf(totals, stream);
  for (size_t value = 0; value < valueCount_; ++value) values[value] -= queries_[index].values[value];
  publish(index, views, values);
}

void QueryPool::writeTimestamp(uint32_t index, uint32_t views) {
  const std::chrono::nanoseconds now = std::chrono::steady_clock::now().time_since_epoch();
  publish(index, views, {uint64_t(now.count())});
}

VkResult QueryPool::read(uint32_t first, uint32_t count, const Output& output) const {
  const VkResult result = monitor_.waitUntil([&] { return canWrite(first, count, output); });
  return result == VK_SUCCESS ? writeAll(first, count, output) : result;
}

void QueryPool::readOnQueue(uint32_t first, uint32_t count, const Output& output) const {
  if (!monitor_.waitOnQueue([&] { return canWrite(first, count, output); })) throw Failure{VK_ERROR_DEVICE_LOST};
  writeAll(first, count, output);
}

bool QueryPool::areAvailable(uint32_t first, uint32_t count) const {
  return std::ranges::all_of(std::span(queries_).subspan(first, count), &Query::available);
}

bool QueryPool::canWrite(uint32_t first, uint32_t count, const Output& output) const {
  return !(output.flags & VK_QUERY_RESULT_WAIT_BIT) || areAvailable(first, count);
}

VkResult QueryPool::writeAll(uint32_t first, uint32_t count, const Output& output) const {
  VkResult result = VK_SUCCESS;
  monitor_.access([&] {
    for (uint32_t index = 0; index < count; ++index)
      write(queries_[first + index], &output.bytes[index * output.stride], output.flags);
    if (!areAvailable(first, count)) result = VK_NOT_READY;
  });
  return result;
}

size_t QueryPool::valueCountOf(const VkQueryPoolCreateInfo& info) {
  if (info.queryType == VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT) return 2;
  constexpr uint32_t kKnown = (1U << std::tuple_size_v<Values>)-1;
  return info.queryType == VK_QUERY_TYPE_PIPELINE_STATISTICS ? std::popcount(info.pipelineStatistics & kKnown) : 1;
}

QueryPool::Values QueryPool::valuesOf(const Statistics& totals, uint32_t stream) const {
  const raster::Counters& raster = totals.raster;
  switch (type_) {
    case VK_QUERY_TYPE_PIPELINE_STATISTICS: return statisticsOf(raster, totals.computeInvocations);
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
      return {raster.feedbackWritten[stream], raster.feedbackNeeded[stream]};
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: return {raster.primitivesGenerated[stream]};
    case VK_QUERY_TYPE_MESH_PRIMITIVES_GENERATED_EXT: return {raster.meshPrimitives};
    default: return {raster.samplesPassed};
  }
}

QueryPool::Values QueryPool::statisticsOf(const raster::Counters& raster, uint64_t computeInvocations) const {
  // In the order of VkQueryPipelineStatisticFlagBits.
  const Values all{raster.inputVertices,         raster.inputPrimitives,     raster.vertexInvocations,
                   raster.geometryInvocations,   raster.geometryPrimitives,  raster.clippingInvocations,
                   raster.clippingPrimitives,    raster.fragmentInvocations, raster.controlPatches,
                   raster.evaluationInvocations, computeInvocations,         raster.taskInvocations,
                   raster.meshInvocations};
  Values chosen{};
  for (size_t bit = 0, next = 0; bit < all.size(); ++bit) {
    if (statistics_ >> bit & 1) chosen[next++] = all[bit];
  }
  return chosen;
}

// With multiview a query takes one place for each view. The first holds the result, and the others zero.
void QueryPool::publish(uint32_t index, uint32_t views, const Values& values) {
  monitor_.update([&] {
    std::fill_n(queries_.begin() + index, std::min<size_t>(views, queries_.size() - index), Query{.available = true});
    queries_[index].values = values;
  });
}

void QueryPool::write(const Query& query, std::byte* to, VkQueryResultFlags flags) const {
  const size_t size = valueBytes(flags);
  const auto writeValue = [&](size_t index, uint64_t value) { std::memcpy(to + index * size, &value, size); };
  if (query.available || (flags & VK_QUERY_RESULT_PARTIAL_BIT)) {
    for (size_t index = 0; index < valueCount_; ++index) writeValue(index, query.available ? query.values[index] : 0);
  }
  if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT) writeValue(valueCount_, query.available);
}

VkResult CreateQueryPool(Device& device, const VkQueryPoolCreateInfo& info, const VkAllocationCallbacks* allocator,
                         VkQueryPool& pool) {
  return create(device, allocator, pool, device.monitor(), info);
}

void DestroyQueryPool(Device&, QueryPool* pool, const VkAllocationCallbacks*) { destroy(pool); }

void ResetQueryPool(Device&, QueryPool& pool, uint32_t first, uint32_t count) {
  pool.checkRange(first, count, "VUID-vkResetQueryPool-firstQuery-09437");
  pool.reset(first, count);
}

VkResult GetQueryPoolResults(Device&, QueryPool& pool, uint32_t first, uint32_t count, std::span<std::byte> data,
                             VkDeviceSize stride, VkQueryResultFlags flags) {
  pool.checkRange(first, count, "VUID-vkGetQueryPoolResults-firstQuery-09437");
  if (const VkDeviceSize needed = pool.outputSize(count, stride, flags); needed > data.size()) {
    throw InvalidUsage("VUID-vkGetQueryPoolResults-dataSize-00817",
                       fmt::format("dataSize is {}; these results need {} bytes", data.size(), needed));
  }
  const VkResult result = pool.read(first, count, {data, stride, flags});
  checkHostWait(pool, first, count);
  return result;
}

void CmdResetQueryPool(CommandBuffer& commands, QueryPool& pool, uint32_t first, uint32_t count) {
  pool.checkRange(first, count, "VUID-vkCmdResetQueryPool-firstQuery-09437");
  commands.record(cmd::ResetQueries{&pool, first, count});
}

void CmdBeginQueryIndexedEXT(CommandBuffer& commands, QueryPool& pool, uint32_t query, VkQueryControlFlags,
                             uint32_t stream) {
  pool.checkRange(query, 1, "VUID-vkCmdBeginQuery-query-00802");
  commands.record(cmd::SetQuery{true, &pool, query, checkedStream(stream)});
}

void CmdEndQueryIndexedEXT(CommandBuffer& commands, QueryPool& pool, uint32_t query, uint32_t stream) {
  pool.checkRange(query, 1, "VUID-vkCmdEndQuery-query-00810");
  commands.record(cmd::SetQuery{false, &pool, query, checkedStream(stream)});
}

void CmdBeginQuery(CommandBuffer& commands, QueryPool& pool, uint32_t query, VkQueryControlFlags flags) {
  CmdBeginQueryIndexedEXT(commands, pool, query, flags, 0);
}

void CmdEndQuery(CommandBuffer& commands, QueryPool& pool, uint32_t query) {
  CmdEndQueryIndexedEXT(commands, pool, query, 0);
}

void CmdWriteTimestamp2(CommandBuffer& commands, VkPipelineStageFlags2 stage, QueryPool& pool, uint32_t query) {
  pool.checkRange(query, 1, "VUID-vkCmdWriteTimestamp2-query-04903");
  commands.record(cmd::WriteTimestamp{&pool, query, stage});
}

void CmdWriteTimestamp(CommandBuffer& commands, VkPipelineStageFlagBits stage, QueryPool& pool, uint32_t query) {
  CmdWriteTimestamp2(commands, stage, pool, query);
}

void CmdCopyQueryPoolResults(CommandBuffer& commands, QueryPool& pool, uint32_t first, uint32_t count, Buffer& buffer,
                             VkDeviceSize offset, VkDeviceSize stride, VkQueryResultFlags flags) {
  pool.checkRange(first, count, "VUID-vkCmdCopyQueryPoolResults-firstQuery-09437");
  const std::span<std::byte> bytes =
      buffer.checked(offset, pool.outputSize(count, stride, flags), "VUID-vkCmdCopyQueryPoolResults-dstBuffer-00824");
  commands.record(cmd::CopyQueryResults{&pool, first, count, bytes, stride, flags});
}

}  // namespace swivel::icd
