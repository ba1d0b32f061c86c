// Finds the loads that differ only in their displacement, and can be served from one row a lane.
#pragma once

#include "jit/plan.hpp"

namespace swivel::jit {

struct LoadGroups {
  // Rows that may all be loaded when the first of them is needed.
  struct Record {
    uint32_t firstRow;
    uint32_t rowCount;
  };
  struct Row {
    uint64_t displacement;
    unsigned words;
    Record record;
  };
  static constexpr uint32_t kNoRow = ~0U;

  // Rows have 1 to 4 words, or `widest`.
  LoadGroups(const Plan& plan, unsigned widest);

  std::vector<Row> rows;
  // By instruction. The loads of a row are in straight-line code, and nothing between them changes what they read.
  std::vector<uint32_t> rowOf;
};

}  // namespace swivel::jit
