// Splits a set of primitives in two, by the binned surface area heuristic (Wald, 2007).
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "ray/box.hpp"

namespace swivel::ray {

// A primitive's bounds, with its two words of a leaf in their spare lanes.
struct Reference {
  Box box;

  uint32_t primitive() const { return std::bit_cast<uint32_t>(float{box.low[3]}); }
  uint32_t geometry() const { return std::bit_cast<uint32_t>(float{box.high[3]}); }
  // Twice the centre.
  Point centroid() const { return box.low + box.high; }
};

// Each split moves its references from one array to the same places in the other.
using ReferenceArrays = std::array<Reference*, 2>;

struct Cluster {
  Box centroids;
  uint32_t begin = 0;
  uint32_t end = 0;
  // Which of the ReferenceArrays holds it.
  uint32_t array = 0;
  float halfArea = 0;

  uint32_t size() const { return end - begin; }
};

struct Split {
  // The first is the lower one along the axis.
  std::array<Cluster, 2> halves;
  uint32_t axis;
};

// Both keep the order of the references, and need at least two. A leaf costs the same for each `blockSize` primitives.
Split splitByArea(const ReferenceArrays& arrays, const Cluster& cluster, uint32_t blockSize);
Split splitInHalf(const Cluster& cluster);

}  // namespace swivel::ray
