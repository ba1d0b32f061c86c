#pragma once

#include "icd/object.hpp"
#include "icd/sync/payload.hpp"

namespace swivel::icd {

// What fences and semaphores share: a payload, which an import replaces for good or for a while.
class SyncObject : public Object {
 public:
  // A temporary payload comes before the permanent one.
  const std::shared_ptr<Payload>& payload() const { return temporary_ ? temporary_ : permanent_; }

  // Imports a signalled payload temporarily, as acquiring a swapchain's image does.
  void importSignaled(Device& device);
  // These take and give opaque file descriptors. A failed import leaves the descriptor open.
  VkResult importFrom(Device& device, int descriptor, bool isTemporary);
  VkResult exportTo(int& descriptor, const char* vuid) const;

 protected:
  // Only objects of one `kind` can share a payload.
  SyncObject(const char* kind, uint64_t value, bool isExportable);

  void restorePermanent() { temporary_.reset(); }

 private:
  const char* kind_;
  std::shared_ptr<Payload> permanent_;
  std::shared_ptr<Payload> temporary_;
};

}  // namespace swivel::icd
