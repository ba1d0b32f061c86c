// Builds and updates acceleration structures. The bytes depend only on the input.
#pragma once

#include <span>

#include "ray/geometry.hpp"

namespace swivel::ray {

struct BuildInput {
  Kind kind;
  // Together they have at most kMaxPrimitives. Instances are one geometry.
  std::span<const Geometry> geometries;

  uint32_t primitiveCount() const;
};

// Both grow with the count.
size_t maxStructureBytes(Kind kind, uint64_t primitiveCount);
size_t scratchBytes(uint64_t primitiveCount);

// Both say whether every index was in range, and need an ExactFloatScope.
[[nodiscard]] bool build(const BuildInput& input, Header& structure, std::byte* scratch);
// Keeps the tree, and renews its primitives and boxes. Each geometry must have as many primitives as in the build.
[[nodiscard]] bool refit(const BuildInput& input, Header& structure);

}  // namespace swivel::ray
