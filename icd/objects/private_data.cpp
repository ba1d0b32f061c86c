#include <algorithm>
#include <atomic>
#include <mutex>

#include "base/process_mutex.hpp"
#include "icd/objects/device.hpp"

namespace swivel::icd {

// Values are stored in their objects. A slot is identified by a serial number, because its address could be reused.
class PrivateDataSlot : public Object {
 public:
  explicit PrivateDataSlot(const VkPrivateDataSlotCreateInfo&) {}

  PrivateValue* findIn(Object& object) const {
    auto& values = object.privateData;
    const auto found = std::find_if(values.begin(), values.end(), [&](auto& value) { return value.slot == number; });
    return found == values.end() ? nullptr : &*found;
  }

  static inline ProcessMutex mutex;
  static inline std::atomic<uint64_t> slotsMade;
  const uint64_t number = slotsMade++;
};

SWIVEL_CREATE_AND_DESTROY(PrivateDataSlot)

VkResult SetPrivateData(Device&, VkObjectType, uint64_t handle, PrivateDataSlot& slot, uint64_t data) {
  Object& object = *reinterpret_cast<Object*>(handle);
  const std::lock_guard lock(PrivateDataSlot::mutex);
  if (auto* existing = slot.findIn(object)) {
    existing->value = data;
  } else {
    object.privateData.push_back({slot.number, data});
  }
  return VK_SUCCESS;
}

void GetPrivateData(Device&, VkObjectType, uint64_t handle, PrivateDataSlot& slot, uint64_t& data) {
  const std::lock_guard lock(PrivateDataSlot::mutex);
  const auto* existing = slot.findIn(*reinterpret_cast<Object*>(handle));
  data = existing ? existing->value : 0;
}

}  // namespace swivel::icd
