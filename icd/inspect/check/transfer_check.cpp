#include "icd/inspect/check/transfer_check.hpp"

#include "icd/commands/accesses/families.hpp"
#include "icd/inspect/check/places.hpp"

namespace swivel::icd {
namespace {

using Blits = std::span<const cmd::Transfer::Rotated<VkImageBlit>>;

check::Orientation orientationOf(const cmd::Transfer& transfer, const Access& read, const Access& write) {
  check::Orientation orientation;
  // The buffer of a rotated copy is upright.
  if (write.texels)
    orientation.rotation = write.texels->image ? write.texels->rotation : write.texels->rotation.inverse();
  if (const Blits* blits = std::get_if<Blits>(&transfer.regions)) {
    const VkImageBlit& blit = (*blits)[read.index].region;
    const auto mirrors = [&](int32_t VkOffset3D::* axis) {
      return (blit.srcOffsets[0].*axis < blit.srcOffsets[1].*axis) !=
             (blit.dstOffsets[0].*axis < blit.dstOffsets[1].*axis);
    };
    orientation = {mirrors(&VkOffset3D::x), mirrors(&VkOffset3D::y), mirrors(&VkOffset3D::z), orientation.rotation};
  }
  return orientation;
}

// The read of the same region and, if that has several, of the same aspect.
const Access* sourceOf(const Access& write, std::span<const Access> region) {
  const Access* source = nullptr;
  for (const Access& each : region) {
    if (!each.writes() && (!source || (each.texels && each.texels->aspect == write.texels->aspect))) source = &each;
  }
  return source;
}

}  // namespace

void checkTransfer(check::Checker& checker, const check::Use& use, const cmd::Transfer& transfer) {
  // Without the texels around a linear blit's source, which it need not read.
  cmd::Transfer exact = transfer;
  exact.filter = VK_FILTER_NEAREST;
  Accesses accesses;
  addTransfer(accesses, exact);
  for (auto first = accesses.begin(); first != accesses.end();) {
    const auto end =
        std::find_if(first, accesses.end(), [&](const Access& each) { return each.index != first->index; });
    const std::span<const Access> region(std::exchange(first, end), end);
    for (const Access& access : region) checkAccess(checker, use, access);
    for (const Access& write : region) {
      if (!write.writes()) continue;
      if (const Access* read = sourceOf(write, region)) {
        check::copyDefinedness(checker, use, sideOf(*read), sideOf(write), orientationOf(transfer, *read, write));
      } else {
        define(checker, write);
      }
    }
  }
}

}  // namespace swivel::icd
