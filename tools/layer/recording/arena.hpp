// Deep copies of Vulkan's structures.
#pragma once

#include <memory_resource>
#include <set>
#include <string>
#include <utility>

#include "generated/commands.hpp"

namespace swivel::layer {

// For what holds no pointer.
template <typename T>
void deepen(Arena&, T&) {}
void* copyChain(Arena& arena, const void* chain);

// Every copy lasts as long as this does. That of a null pointer, or of no elements, is null.
class Arena {
 public:
  template <typename T>
  T* copy(const T* from, size_t count = 1) {
    T* to = static_cast<T*>(bytes(from, count * sizeof(T)));
    for (size_t index = 0; to && index < count; ++index) deepen(*this, to[index]);
    return to;
  }
  template <typename T>
  const T* strided(const T* from, size_t count, size_t stride) {
    return static_cast<const T*>(bytes(from, count == 0 ? 0 : (count - 1) * stride + sizeof(T)));
  }
  void* bytes(const void* from, size_t size);
  const char* text(const char* from);

  // Notes a part that cannot be copied, such as an unknown structure in a chain.
  void refuse(const std::string& part) { refused_ = part; }
  // Empty if the copies are whole.
  const std::string& refused() const { return refused_; }

  // An application may destroy a pipeline layout while its commands are still to run.
  void use(VkPipelineLayout layout) { layouts_.insert(layout); }
  std::set<VkPipelineLayout> takeLayouts() { return std::exchange(layouts_, {}); }

 private:
  std::pmr::monotonic_buffer_resource memory_;
  std::string refused_;
  std::set<VkPipelineLayout> layouts_;
};

}  // namespace swivel::layer
