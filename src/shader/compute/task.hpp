#pragma once

#include <vector>

#include "shader/compute/atomic_window.hpp"
#include "shader/compute/routine.hpp"

namespace swivel::shader::compute {

// What all the workgroups of a dispatch share.
struct Dispatch {
  WorkgroupLayout layout;
  jit::RoutinePtr routine;
  const texture::Bindings& bindings;
  std::array<uint32_t, 3> firstGroup;
  std::array<uint32_t, 3> groupCount;

  // Rows run along x, and are counted through y and then z.
  GroupRun groupsAt(uint64_t row, uint64_t column, uint64_t length) const;
};

// Runs workgroups, and holds their memory while they are suspended. Atomics that commute may reach memory only when it
// is destroyed.
class Task {
 public:
  explicit Task(const Dispatch& dispatch);

  // Runs the workgroups to completion. Not for ordered shaders.
  void run(GroupRun groups);

  // For a routine that yields: prepares one workgroup, or those that share a subgroup. If subgroups run alone, it
  // prepares only the given one.
  void start(const GroupRun& groups, uint32_t subgroup = 0);
  // Runs to completion, or until the budget (see GroupRun::syncBudget) is used up.
  void resume(int32_t syncBudget);
  bool ended() const { return running_ == 0; }

 private:
  struct alignas(64) CacheLine {
    std::byte bytes[64];
  };

  jit::Arguments arguments() const;

  const Dispatch& dispatch_;
  size_t sharedLines_;
  size_t stateLines_;
  // The resume point of each suspended call.
  std::vector<uint32_t> resumeAt_;
  // Workgroup memory, then each call's state.
  std::unique_ptr<CacheLine[]> memory_;
  std::unique_ptr<AtomicWindow> atomicWindow_;
  GroupRun groups_{};
  uint32_t firstSubgroup_ = 0;
  uint32_t nextCall_ = 0;
  size_t running_ = 0;
};

}  // namespace swivel::shader::compute
