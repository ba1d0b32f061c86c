#pragma once

#include <bit>
#include <deque>
#include <memory_resource>
#include <unordered_map>

#include "raster/commands.hpp"
#include "raster/state_groups.hpp"

namespace swivel::raster {

// Holds the current state, and the Draw that is derived from it. A change drops only the parts of the Draw that depend
// on it, and update() derives those again. It owns what the draws of a batch point to.
class DerivedState {
 public:
  void setShaders(const Shaders& shaders);
  void setState(const GraphicsState& state, StateGroups groups);
  void setBindings(const texture::Bindings& bindings);
  void setVertexBuffers(const VertexBuffers& buffers);
  void setCounting(bool on);
  void setFeedback(FeedbackBuffers* buffers);
  void setTrace(DrawTrace* trace);

  // Completes draw(). Returns whether anything in it has changed since the last call.
  bool update(const Frame& frame);
  const Draw& draw() const { return draw_; }

  // Whether it is time to run the batch and clear().
  bool full() const;
  // Frees all that was derived. It must be called before the frame changes.
  void clear();

 private:
  struct Entry {
    Entry(const Shaders& shaders, const GraphicsState& source, const Frame& frame, bool counting, bool capturing)
        : state(shaders, source, frame, counting, capturing) {}

    DrawState state;
    // Those for the bindings that it was last drawn with.
    const DrawRoutines* routines = nullptr;
  };

  // Makes parts of draw_ null, for update() to derive.
  void drop(auto&... parts) {
    ((parts = nullptr), ...);
    changed_ = true;
  }
  void findState(const Frame& frame);
  void findRoutines();
  template <typename T>
  const T* make(const auto&... arguments) {
    static_assert(std::is_trivially_destructible_v<T>);
    ++otherRequests_;
    return new (memory_.allocate(sizeof(T), alignof(T))) T(arguments...);
  }

  Shaders shaders_;
  GraphicsState state_;
  VertexBuffers buffers_;
  bool counting_ = false;
  Draw draw_;
  bool changed_ = true;

  // Of each specialising group, and the groups that have changed since they were hashed.
  std::array<Digest, std::popcount(group::kSpecializing)> digests_;
  StateGroups unhashed_ = group::kSpecializing;
  // A pass that alternates between pipelines derives each only once.
  std::unordered_map<Digest, Entry, Digest::Hasher> states_;
  Entry* current_ = nullptr;
  std::deque<DrawRoutines> routines_;
  std::pmr::monotonic_buffer_resource memory_;
  // Requests are counted rather than objects, so that batches always end in the same place.
  size_t stateRequests_ = 0;
  size_t otherRequests_ = 0;
};

}  // namespace swivel::raster
