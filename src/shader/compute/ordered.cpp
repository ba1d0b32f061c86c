#include "shader/compute/ordered.hpp"

#include <algorithm>
#include <deque>

#include "base/geometry.hpp"
#include "base/ordered_loop.hpp"
#include "base/parallel.hpp"

namespace swivel::shader::compute {
namespace {

// A workgroup is preempted after this many synchronizing instructions, in case it is waiting for a later workgroup.
// Results depend on both numbers.
constexpr int32_t kTimeSlice = 65536;
constexpr size_t kMaxPreemptedGroups = 64;

// Tasks go to threads in chunks, to amortise the cost of ordering them.
constexpr size_t kMaxTasksPerChunk = 32;
constexpr size_t kMaxBytesPerChunk = size_t{1} << 20;
constexpr size_t kMinChunksPerWorker = 8;

using TaskPtr = std::unique_ptr<Task>;

// Tasks that used up their time slice run round-robin when there are too many, or no others are left.
void runUntilAtMost(std::deque<TaskPtr>& preempted, size_t count) {
  for (; preempted.size() > count; preempted.pop_front()) {
    preempted.front()->resume(kTimeSlice);
    if (!preempted.front()->ended()) preempted.push_back(std::move(preempted.front()));
  }
}

size_t tasksPerChunk(const Dispatch& dispatch, size_t tasks) {
  const WorkgroupLayout& layout = dispatch.layout;
  const size_t bytes =
      layout.workgroupBytes + dispatch.routine->stateBytes() * (layout.hasBarriers ? layout.subgroups : 1);
  return std::clamp<size_t>(std::min(tasks / (workerCount() * kMinChunksPerWorker), kMaxBytesPerChunk / bytes), 1,
                            kMaxTasksPerChunk);
}

}  // namespace

void runInOrder(const Dispatch& dispatch) {
  // The split into tasks must not depend on the number of threads.
  const WorkgroupLayout& layout = dispatch.layout;
  const size_t width = dispatch.groupCount[0];
  const size_t tasksPerGroup = layout.subgroupsRunAlone() ? layout.subgroups : 1;
  const size_t tasksPerRow = divideRoundingUp<size_t>(width, layout.groupsPerSubgroup) * tasksPerGroup;
  const size_t total = tasksPerRow * dispatch.groupCount[1] * dispatch.groupCount[2];
  const size_t chunkSize = tasksPerChunk(dispatch, total);
  const size_t window = 2 * size_t(workerCount());

  std::vector<TaskPtr> tasks(window * chunkSize);
  const auto forEachTask = [&](size_t chunk, auto visit) {
    TaskPtr* task = &tasks[chunk % window * chunkSize];
    for (size_t index = chunk * chunkSize; index < std::min(total, (chunk + 1) * chunkSize); ++index)
      visit(*task++, index);
  };
  const auto runAhead = [&](TaskPtr& task, size_t index) {
    if (!task) task = std::make_unique<Task>(dispatch);
    const size_t column = index % tasksPerRow / tasksPerGroup * layout.groupsPerSubgroup;
    task->start(dispatch.groupsAt(index / tasksPerRow, column, width - column), uint32_t(index % tasksPerGroup));
    task->resume(0);
  };
  std::deque<TaskPtr> preempted;
  const auto runTimeSlice = [&](TaskPtr& task, size_t index) {
    task->resume(kTimeSlice);
    if (!task->ended()) preempted.push_back(std::move(task));
    runUntilAtMost(preempted, index + 1 < total ? kMaxPreemptedGroups * tasksPerGroup : 0);
  };
  orderedFor(
      divideRoundingUp(total, chunkSize), window, [&](size_t chunk) { forEachTask(chunk, runAhead); },
      [&](size_t chunk) { forEachTask(chunk, runTimeSlice); });
}

}  // namespace swivel::shader::compute
