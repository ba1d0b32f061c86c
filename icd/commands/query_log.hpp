#pragma once

#include <deque>

#include "icd/commands/commands.hpp"
#include "icd/objects/query_pool.hpp"
#include "raster/draw_state.hpp"

namespace swivel::icd {

// The queries that have begun and ended while draws were pending. Each draw counts towards the interval between two
// such commands, so no query has to wait for the tiles.
class QueryLog {
 public:
  void add(const cmd::SetQuery& set, uint32_t views);
  size_t size() const { return entries_.size(); }

  // What the active queries need, and where it goes until the next call of add() or publish().
  raster::Counting counting() const;
  Statistics& interval() { return entries_.empty() ? first_ : entries_.back().after; }

  // Writes the pools, once every draw has run.
  void publish();

 private:
  struct Entry {
    cmd::SetQuery set;
    uint32_t views;
    Statistics after;
  };

  // Queries of different types may overlap.
  int occlusionQueries_ = 0;
  int otherQueries_ = 0;
  // Of all that was published, and of the interval before the first entry.
  Statistics totals_;
  Statistics first_;
  std::deque<Entry> entries_;
};

}  // namespace swivel::icd
