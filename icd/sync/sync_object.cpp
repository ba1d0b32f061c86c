#include "icd/sync/sync_object.hpp"

#include <fmt/core.h>

#include "base/errors.hpp"
#include "base/log.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {

SyncObject::SyncObject(const char* kind, uint64_t value, bool isExportable)
    : kind_(kind), permanent_(isExportable ? Payload::makeShared(kind, value) : std::make_shared<Payload>(value)) {}

void SyncObject::importSignaled(Device& device) {
  auto signaled = std::make_shared<Payload>(1);
  device.monitor().update([&] { temporary_.swap(signaled); });
}

VkResult SyncObject::importFrom(Device& device, int descriptor, bool isTemporary) {
  std::shared_ptr<Payload> imported = Payload::open(kind_, descriptor);
  if (!imported) {
    log(LogLevel::Warning, fmt::format("cannot import file descriptor {}: it is not an open {}", descriptor, kind_));
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  }
  const os::File taken(descriptor);
  device.monitor().update([&] {
    restorePermanent();
    (isTemporary ? temporary_ : permanent_).swap(imported);
  });
  return VK_SUCCESS;
}

VkResult SyncObject::exportTo(int& descriptor, const char* vuid) const {
  if (!payload()->isShared()) {
    throw InvalidUsage(vuid,
                       "its payload is not exportable; name the opaque file descriptor in handleTypes at its creation");
  }
  descriptor = payload()->memory().newDescriptor();
  return descriptor >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

}  // namespace swivel::icd
