// A per-view cache of the routines that perform indirect accesses to it.
#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <memory>
#include <utility>

namespace swivel::jit {
class Routine;
}

namespace swivel::texture::sampling {

// It only grows, so threads read it without a lock. A copy starts empty, since its view's key may be changed.
class CalleeList {
 public:
  // What a routine is specialised on, apart from the view.
  using Signature = std::array<uint64_t, 2>;

  CalleeList() = default;
  CalleeList(const CalleeList&) {}
  CalleeList& operator=(const CalleeList&) {
    clear();
    return *this;
  }
  ~CalleeList() { clear(); }

  // Null if it is absent.
  const jit::Routine* find(const Signature& signature) const {
    for (const Node* node = first_.load(std::memory_order_acquire); node; node = node->next)
      if (node->signature[0] == signature[0] && node->signature[1] == signature[1]) return node->routine.get();
    return nullptr;
  }

  const jit::Routine* add(const Signature& signature, std::shared_ptr<const jit::Routine> routine) const {
    auto* node = new Node{signature, std::move(routine), first_.load()};
    while (!first_.compare_exchange_weak(node->next, node)) {
    }
    return node->routine.get();
  }

 private:
  struct Node {
    Signature signature;
    std::shared_ptr<const jit::Routine> routine;
    Node* next;
  };

  void clear() {
    for (Node* node = first_.exchange(nullptr); node;) delete std::exchange(node, node->next);
  }

  mutable std::atomic<Node*> first_ = nullptr;
};

}  // namespace swivel::texture::sampling
