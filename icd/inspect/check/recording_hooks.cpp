#include "icd/inspect/check/recording_hooks.hpp"

#include "base/settings.hpp"
#include "icd/inspect/check/process_check.hpp"

namespace swivel::icd {

void checkRecorded(const CommandBuffer& commands, const Framebuffer& framebuffer) {
  if (!settings().check) return;
  const LockedCheck check;
  TrackedObject* user = check->find(&commands);
  const TrackedObject* used = check->find(&framebuffer);
  if (user && used) user->recorded.push_back(used->object);
}

void checkOrderedInputs() {
  if (settings().check) LockedCheck()->ordersInputs = true;
}

}  // namespace swivel::icd
