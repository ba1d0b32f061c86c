// Between 2 or 4 vectors that hold the rows of all lanes, one row after another, and the rows' columns.
#pragma once

#include <cstddef>
#include <vector>

namespace swivel::jit {

// split(a, b) gives the even words of a and b, and then the odd ones.
template <typename Vector, typename Split>
std::vector<Vector> sortIntoColumns(std::vector<Vector> vectors, Split split) {
  const size_t half = vectors.size() / 2;
  for (size_t round = 0; round < half; ++round) {
    const std::vector<Vector> before = vectors;
    for (size_t i = 0; i < half; ++i) {
      const auto evenAndOdd = split(before[2 * i], before[2 * i + 1]);
      vectors[i] = evenAndOdd[0];
      vectors[half + i] = evenAndOdd[1];
    }
  }
  return vectors;
}

// `join` undoes such a split.
template <typename Vector, typename Join>
std::vector<Vector> sortIntoRows(std::vector<Vector> vectors, Join join) {
  const size_t half = vectors.size() / 2;
  for (size_t round = 0; round < half; ++round) {
    const std::vector<Vector> before = vectors;
    for (size_t i = 0; i < half; ++i) {
      const auto joined = join(before[i], before[half + i]);
      vectors[2 * i] = joined[0];
      vectors[2 * i + 1] = joined[1];
    }
  }
  return vectors;
}

}  // namespace swivel::jit
