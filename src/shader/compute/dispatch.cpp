#include "shader/compute/dispatch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/geometry.hpp"
#include "base/log.hpp"
#include "base/parallel.hpp"
#include "base/stopwatch.hpp"
#include "shader/compute/routine.hpp"

namespace swivel::shader {
namespace {

using compute::GroupRun;
using compute::Shape;

// Enough tasks to even out the load, and few enough that handing them out costs nothing.
constexpr uint64_t kTasksPerWorker = 32;

struct alignas(64) CacheLine {
  std::byte bytes[64];
};

size_t linesFor(size_t bytes) { return divideRoundingUp(bytes, sizeof(CacheLine)); }

// Applications get away with overstepping maxComputeWorkGroupCount, but billions of groups beyond it are rubbish in an
// indirect buffer.
bool isAbsurd(std::array<uint32_t, 3> count) {
  return std::ranges::max(count) > UINT16_MAX && double(count[0]) * count[1] * count[2] > INT32_MAX;
}

// Runs workgroups on one thread.
class Worker {
 public:
  Worker(const Shader& shader, const Shape& shape, const Routine& routine, const Bindings& bindings)
      : shape_(shape),
        routine_(routine),
        bindings_(bindings),
        sharedLines_(linesFor(shader.workgroupBytes())),
        stateLines_(shape.yields ? linesFor(routine.stateBytes()) : 0),
        memory_(new CacheLine[sharedLines_ + stateLines_ * shape.subgroups]) {}

  void run(GroupRun groups) {
    const Arguments arguments{argument(&bindings_), argument(&groups), argument(memory_.get())};
    if (!shape_.oneGroupPerCall) return routine_.run(arguments);
    for (; groups.length != 0; --groups.length, ++groups.first[0]) {
      std::fill_n(memory_.get(), sharedLines_, CacheLine{});
      shape_.yields ? runInSteps(arguments) : routine_.run(arguments);
    }
  }

 private:
  // Each round takes every subgroup to its next barrier.
  void runInSteps(Arguments arguments) {
    resumeAt_.assign(shape_.subgroups, 0);
    for (bool first = true, waiting = true; waiting; first = false) {
      waiting = false;
      for (uint32_t subgroup = 0; subgroup < shape_.subgroups; ++subgroup) {
        uint32_t& resumeAt = resumeAt_[subgroup];
        if (!first && resumeAt == 0) continue;
        arguments[compute::kSubgroup] = subgroup;
        auto* state = reinterpret_cast<std::byte*>(memory_.get() + sharedLines_ + subgroup * stateLines_);
        resumeAt = routine_.step(arguments, state, resumeAt);
        waiting |= resumeAt != 0;
      }
    }
  }

  const Shape& shape_;
  const Routine& routine_;
  const Bindings& bindings_;
  size_t sharedLines_;
  size_t stateLines_;
  // Workgroup memory, then each subgroup's state.
  std::unique_ptr<CacheLine[]> memory_;
  std::vector<uint32_t> resumeAt_;
};

}  // namespace

void dispatch(const Shader& shader, const Bindings& bindings, std::array<uint32_t, 3> firstGroup,
              std::array<uint32_t, 3> groupCount) {
  if (isAbsurd(groupCount)) {
    return log(LogLevel::Warning,
               fmt::format("a dispatch of {}x{}x{} workgroups is skipped; use at most {} on each axis", groupCount[0],
                           groupCount[1], groupCount[2], UINT16_MAX));
  }
  const uint64_t width = groupCount[0];
  const uint64_t total = width * groupCount[1] * groupCount[2];
  if (total == 0) return;
  const Shape shape(shader);
  const RoutinePtr routine = compute::routineFor(shader, bindings);
  const uint64_t groupsPerTask =
      alignUp<uint64_t>(divideRoundingUp(total, workerCount() * kTasksPerWorker), shape.groupsPerSubgroup);

  Stopwatch shaderTime;
  const Stopwatch::Scope timed(&shaderTime);
  std::vector<std::unique_ptr<Worker>> workers(workerCount());
  parallelFor(divideRoundingUp(total, groupsPerTask), [&](size_t task, int index) {
    std::unique_ptr<Worker>& worker = workers[index];
    if (!worker) worker = std::make_unique<Worker>(shader, shape, *routine, bindings);
    const uint64_t end = std::min(total, (task + 1) * groupsPerTask);
    for (uint64_t next = task * groupsPerTask; next < end;) {
      const uint64_t row = next / width;
      const uint64_t length = std::min(end, (row + 1) * width) - next;
      worker->run({.first = {uint32_t(firstGroup[0] + next % width), uint32_t(firstGroup[1] + row % groupCount[1]),
                             uint32_t(firstGroup[2] + row / groupCount[1])},
                   .length = uint32_t(length),
                   .dispatchSize = groupCount});
      next += length;
    }
  });
}

}  // namespace swivel::shader
