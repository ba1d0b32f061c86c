#include "icd/commands/query_log.hpp"

#include <array>
#include <bit>
#include <utility>

namespace swivel::icd {
namespace {

void accumulate(Statistics& total, const Statistics& part) {
  using Numbers = std::array<uint64_t, sizeof(Statistics) / sizeof(uint64_t)>;
  auto sums = std::bit_cast<Numbers>(total);
  const auto added = std::bit_cast<Numbers>(part);
  for (size_t index = 0; index < sums.size(); ++index) sums[index] += added[index];
  total = std::bit_cast<Statistics>(sums);
}

}  // namespace

void QueryLog::add(const cmd::SetQuery& set, uint32_t views) {
  entries_.push_back({set, views, {}});
  (set.pool->type() == VK_QUERY_TYPE_OCCLUSION ? occlusionQueries_ : otherQueries_) += set.active ? 1 : -1;
}

raster::Counting QueryLog::counting() const {
  using enum raster::Counting;
  return otherQueries_ > 0 ? Everything : occlusionQueries_ > 0 ? Samples : Nothing;
}

void QueryLog::publish() {
  accumulate(totals_, std::exchange(first_, {}));
  for (const auto& [set, views, after] : entries_) {
    set.active ? set.pool->begin(set.query, set.stream, totals_) : set.pool->end(set.query, set.stream, views, totals_);
    accumulate(totals_, after);
  }
  entries_.clear();
}

}  // namespace swivel::icd
