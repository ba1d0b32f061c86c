// What SWIVEL_CHECK is told of sparse binds.
#pragma once

#include <set>

#include "icd/inspect/check/process_check.hpp"
#include "sparse/tiled_image.hpp"

namespace swivel::icd {

// The checks do not see what is written through the other addresses, so these blocks count as written.
void checkMappedBlocks(const DeviceMemory& memory, size_t first, size_t count);
// What `action` touches is not taken for the host's access.
void unseenByChecks(FunctionRef<void()> action);

// One batch, as it runs. Each bind counts as a write to its part of the resource.
class BindCheck {
 public:
  explicit BindCheck(const std::set<const void*>& objects);

  void bind(std::span<const std::byte> bytes) const;
  void bind(const sparse::TiledImage& image, size_t block) const;

 private:
  LockedCheck check_;
  check::Use use_;
};

}  // namespace swivel::icd
