#include "ray/queries.hpp"

#include "base/cpu.hpp"
#include "ray/traversal/kernels.hpp"

namespace swivel::ray {

void proceed(Queries& queries, uint32_t lanes) { activeKernels<TraversalKernels>().proceed(queries, lanes); }

}  // namespace swivel::ray
