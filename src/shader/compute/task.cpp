#include "shader/compute/task.hpp"

#include <algorithm>
#include <cassert>
#include <span>

#include "base/geometry.hpp"

namespace swivel::shader::compute {
namespace {

constexpr uint32_t kEnded = ~0U;

}  // namespace

GroupRun Dispatch::groupsAt(uint64_t row, uint64_t column, uint64_t length) const {
  return {.first = {uint32_t(firstGroup[0] + column), uint32_t(firstGroup[1] + row % groupCount[1]),
                    uint32_t(firstGroup[2] + row / groupCount[1])},
          .length = uint32_t(length),
          .dispatchSize = groupCount};
}

Task::Task(const Dispatch& dispatch)
    : dispatch_(dispatch),
      sharedLines_(divideRoundingUp<size_t>(dispatch.layout.workgroupBytes, sizeof(CacheLine))),
      stateLines_(dispatch.layout.yields() ? divideRoundingUp(dispatch.routine->stateBytes(), sizeof(CacheLine)) : 0),
      resumeAt_(dispatch.layout.hasBarriers ? dispatch.layout.subgroups : 1),
      memory_(new CacheLine[sharedLines_ + stateLines_ * resumeAt_.size()]),
      atomicWindow_(dispatch.layout.atomicsCommute ? std::make_unique<AtomicWindow>() : nullptr) {}

jit::Arguments Task::arguments() const {
  return {jit::argument(&dispatch_.bindings), jit::argument(&groups_), jit::argument(memory_.get())};
}

void Task::run(GroupRun groups) {
  assert(!dispatch_.layout.ordered);
  const uint32_t step = dispatch_.layout.loopsOverGroups() ? groups.length : 1;
  for (; groups.length != 0; groups.length -= step, groups.first[0] += step) {
    start(groups);
    dispatch_.layout.yields() ? resume(0) : dispatch_.routine->run(arguments());
  }
}

void Task::start(const GroupRun& groups, uint32_t subgroup) {
  assert(subgroup < dispatch_.layout.subgroups);
  std::fill_n(memory_.get(), sharedLines_, CacheLine{});
  std::ranges::fill(resumeAt_, 0);
  groups_ = groups;
  groups_.atomicWindow = atomicWindow_.get();
  firstSubgroup_ = subgroup;
  nextCall_ = 0;
  running_ = resumeAt_.size();
}

// Each round takes every subgroup to its next barrier.
void Task::resume(int32_t syncBudget) {
  assert(dispatch_.layout.yields());
  groups_.syncBudget = syncBudget;
  // A step may take only nanoseconds, so loop invariants are kept in locals.
  const jit::Routine& routine = *dispatch_.routine;
  const std::span<uint32_t> resumeAt = resumeAt_;
  CacheLine* const states = memory_.get() + sharedLines_;
  jit::Arguments call = arguments();
  for (; running_ != 0; nextCall_ = 0) {
    for (uint32_t index = nextCall_; index < resumeAt.size(); ++index) {
      if (resumeAt[index] == kEnded) continue;
      call[kSubgroup] = firstSubgroup_ + index;
      resumeAt[index] = routine.step(call, reinterpret_cast<std::byte*>(states + index * stateLines_), resumeAt[index]);
      if (resumeAt[index] == 0) {
        resumeAt[index] = kEnded;
        --running_;
      } else if (groups_.syncBudget < 0) {
        nextCall_ = index;
        return;
      }
    }
  }
}

}  // namespace swivel::shader::compute
