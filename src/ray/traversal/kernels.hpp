#pragma once

#include "ray/queries.hpp"

namespace swivel::ray {

struct TraversalKernels {
  void (*proceed)(Queries& queries, uint32_t lanes);

  template <typename Level>
  static TraversalKernels build(Level);
};

}  // namespace swivel::ray
