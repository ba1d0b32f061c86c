#include "shader/subgroup_size.hpp"

#include "base/settings.hpp"

namespace swivel::shader {

uint32_t subgroupSize() { return settings().subgroupSize != 0 ? uint32_t(settings().subgroupSize) : ir::kLanes; }

}  // namespace swivel::shader
