#pragma once

#include <map>
#include <memory>
#include <mutex>

namespace swivel::layer {

// What the layer knows of each live object of one type. For any thread.
template <typename Handle, typename Object>
class HandleMap {
 public:
  void add(Handle handle, std::shared_ptr<Object> object) {
    const std::lock_guard lock(mutex_);
    objects_[handle].swap(object);
  }
  // These give null for a handle that is not there.
  std::shared_ptr<Object> find(Handle handle) const {
    const std::lock_guard lock(mutex_);
    const auto found = objects_.find(handle);
    return found == objects_.end() ? nullptr : found->second;
  }
  std::shared_ptr<Object> remove(Handle handle) {
    const std::lock_guard lock(mutex_);
    const auto node = objects_.extract(handle);
    return node ? node.mapped() : nullptr;
  }
  void removeIf(const auto& isRemoved) {
    const std::lock_guard lock(mutex_);
    std::erase_if(objects_, [&](const auto& each) { return isRemoved(*each.second); });
  }

 private:
  mutable std::mutex mutex_;
  std::map<Handle, std::shared_ptr<Object>> objects_;
};

}  // namespace swivel::layer
