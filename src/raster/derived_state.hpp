#pragma once

#include <bit>
#include <forward_list>
#include <memory_resource>
#include <unordered_map>
#include <utility>

#include "raster/phase.hpp"
#include "raster/state_groups.hpp"

namespace swivel::raster {

// Holds the current state, and the Draw that is derived from it. A change drops only the parts of the Draw that depend
// on it, and update() derives those again.
class DerivedState {
 public:
  // They must outlive the draws.
  void setShaders(const Shaders& shaders);
  void setState(const GraphicsState& state, StateGroups groups);
  void setBindings(const texture::Bindings& bindings);
  void setVertexBuffers(const VertexBuffers& buffers);
  void setCounting(Counting counting, Counters* counters);
  void setFeedback(FeedbackBuffers* buffers);
  void setTrace(DrawTrace* trace);

  // Completes draw(). Returns whether anything in it has changed since the last call.
  bool update(const Frame& frame);
  const Draw& draw() const { return draw_; }
  const DrawOrder& order() const { return current_->order; }
  // The routines of draw(), if update() has just made them. The caller has them found.
  DrawRoutines* takeNewRoutines() { return std::exchange(newRoutines_, nullptr); }
  // Owns what the draws since clear() point to.
  std::shared_ptr<const void> storage() const { return store_; }

  // Whether it is time to run the batch and clear().
  bool full() const;
  // Lets go of all that was derived. It must be called before the frame changes.
  void clear();

 private:
  struct Key {
    struct Hasher {
      size_t operator()(const Key& key) const;
    };
    bool operator==(const Key&) const = default;

    Digest groups;
    std::array<const shader::Shader*, kStages.size()> shaders;
    Counting counting;
    bool capturing;
  };
  struct Entry {
    Entry(const Key& key, const Shaders& shaders, const GraphicsState& source, const Frame& frame);

    DrawState state;
    DrawOrder order;
    Counting counting;
    // Those for the sets that it was last drawn with.
    const DrawRoutines* routines = nullptr;
    uint64_t setsVersion = 0;
  };
  struct Store {
    // Unlike a defaulted one, it does not zero the buffer.
    Store() {}

    // A pass that alternates between pipelines derives each only once.
    std::unordered_map<Key, Entry, Key::Hasher> states;
    std::forward_list<DrawRoutines> routines;
    // Enough for a small pass.
    std::array<std::byte, 3072> firstBuffer;
    std::pmr::monotonic_buffer_resource memory{firstBuffer.data(), firstBuffer.size()};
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
    return new (store_->memory.allocate(sizeof(T), alignof(T))) T(arguments...);
  }

  Shaders shaders_;
  GraphicsState state_;
  VertexBuffers buffers_;
  Counting counting_ = Counting::Nothing;
  // Rises when other descriptor sets are bound.
  uint64_t setsVersion_ = 0;
  Draw draw_;
  bool changed_ = true;

  // Of each specialising group, of them all, and the groups that have changed since they were hashed.
  std::array<Digest, std::popcount(group::kSpecializing)> digests_;
  Digest groups_;
  StateGroups unhashed_ = group::kSpecializing;
  std::shared_ptr<Store> store_;
  Entry* current_ = nullptr;
  DrawRoutines* newRoutines_ = nullptr;
  // Requests are counted rather than objects, so that batches always end in the same place.
  size_t stateRequests_ = 0;
  size_t otherRequests_ = 0;
};

}  // namespace swivel::raster
