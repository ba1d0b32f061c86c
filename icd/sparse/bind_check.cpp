#include "icd/sparse/bind_check.hpp"

#include "icd/inspect/inspector.hpp"
#include "icd/objects/device_memory.hpp"

namespace swivel::icd {

void checkMappedBlocks(const DeviceMemory& memory, size_t first, size_t count) {
  const LockedCheck check;
  const HostPause pause(*check);
  const auto range = check::Range::of(memory.data() + first * sparse::kBlockBytes, count * sparse::kBlockBytes);
  check->checker.allocationAt(range.begin)->noteUsed();
  check->checker.define(range);
}

void unseenByChecks(FunctionRef<void()> action) {
  const LockedCheck check;
  const HostPause pause(*check);
  action();
}

BindCheck::BindCheck(const std::set<const void*>& objects)
    : use_{.command = makeCommand("vkQueueBindSparse", hostPosition()),
           .timeline = runningQueue().timeline,
           .scope = {VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, VK_ACCESS_2_MEMORY_WRITE_BIT},
           .role = check::Use::Role::Bind,
           .operation = check_->nextNumber()} {
  for (const void* object : objects) check_->use(use_, object);
}

void BindCheck::bind(std::span<const std::byte> bytes) const {
  check_->checker.access(use_, {check::Range::of(bytes)});
}

void BindCheck::bind(const sparse::TiledImage& image, size_t block) const {
  image.forEachPicture(block, [&](const sparse::TiledImage::Picture& picture) {
    const auto rows = check::Footprint::ofRows(picture.first, picture.rowBytes, picture.rowPitch, picture.rows);
    check_->checker.access(use_, {rows});
  });
}

}  // namespace swivel::icd
