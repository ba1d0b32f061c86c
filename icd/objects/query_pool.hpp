#pragma once

#include <algorithm>

#include "icd/object.hpp"
#include "icd/sync/monitor.hpp"
#include "raster/records.hpp"

namespace swivel::icd {

// Running totals, for queries.
struct Statistics {
  raster::Counters raster;
  uint64_t computeInvocations = 0;
};

class QueryPool : public Object {
 public:
  // Where results go, and in what form.
  struct Output {
    std::span<std::byte> bytes;
    VkDeviceSize stride;
    VkQueryResultFlags flags;
  };

  QueryPool(Monitor& monitor, const VkQueryPoolCreateInfo& info);

  VkQueryType type() const { return type_; }
  void checkRange(uint32_t first, uint32_t count, const char* vuid) const;
  // The bytes from the start of the first result to the end of the last.
  VkDeviceSize outputSize(uint32_t count, VkDeviceSize stride, VkQueryResultFlags flags) const;
  // The memory that holds those of the queries that exist.
  std::span<const std::byte> stateOf(uint32_t first, uint32_t count) const {
    return std::as_bytes(std::span(queries_).subspan(first, std::min<size_t>(count, queries_.size() - first)));
  }

  void reset(uint32_t first, uint32_t count);
  void begin(uint32_t index, uint32_t stream, const Statistics& totals);
  void end(uint32_t index, uint32_t stream, uint32_t views, const Statistics& totals);
  void writeTimestamp(uint32_t index, uint32_t views);
  void setResult(uint32_t index, uint64_t value) { publish(index, 1, {value}); }
  VkResult read(uint32_t first, uint32_t count, const Output& output) const;
  void readOnQueue(uint32_t first, uint32_t count, const Output& output) const;

 private:
  using Values = std::array<uint64_t, 13>;
  struct Query {
    // While the query is active, the totals at its beginning.
    Values values{};
    bool available = false;
  };

  bool areAvailable(uint32_t first, uint32_t count) const;
  bool canWrite(uint32_t first, uint32_t count, const Output& output) const;
  VkResult writeAll(uint32_t first, uint32_t count, const Output& output) const;
  static size_t valueCountOf(const VkQueryPoolCreateInfo& info);
  static size_t valueBytes(VkQueryResultFlags flags) { return flags & VK_QUERY_RESULT_64_BIT ? 8 : 4; }
  Values valuesOf(const Statistics& totals, uint32_t stream) const;
  Values statisticsOf(const raster::Counters& raster, uint64_t computeInvocations) const;
  void publish(uint32_t index, uint32_t views, const Values& values);
  void write(const Query& query, std::byte* to, VkQueryResultFlags flags) const;

  Monitor& monitor_;
  VkQueryType type_;
  VkQueryPipelineStatisticFlags statistics_;
  size_t valueCount_;
  // Guarded by the monitor.
  std::vector<Query> queries_;
};

}  // namespace swivel::icd
