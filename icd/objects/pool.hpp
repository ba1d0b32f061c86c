#pragma once

#include <algorithm>
#include <unordered_set>

#include "icd/object.hpp"

namespace swivel::icd {

// An object that owns others: a command pool or a descriptor pool.
template <typename Member>
class Pool : public Object {
 public:
  ~Pool() { freeAll(); }

  // Sets each handle to a member that `make(index)` constructs or, if one fails, all of them to null.
  template <typename Handle, typename Make>
  void allocate(std::span<Handle> handles, const Make& make) {
    std::fill(handles.begin(), handles.end(), Handle{});
    try {
      for (size_t index = 0; index < handles.size(); ++index) {
        handles[index] = handleOf(make(index));
        members_.insert(objectOf(handles[index]));
      }
    } catch (...) {
      free(std::span<const Handle>(handles));
      std::fill(handles.begin(), handles.end(), Handle{});
      throw;
    }
  }

  template <typename Handle>
  void free(std::span<const Handle> handles) {
    for (Handle handle : handles) {
      members_.erase(objectOf(handle));
      destroy(objectOf(handle));
    }
  }

  void freeAll() {
    for (Member* member : members_) destroy(member);
    members_.clear();
  }

  const std::unordered_set<Member*>& members() const { return members_; }

 private:
  std::unordered_set<Member*> members_;
};

}  // namespace swivel::icd
