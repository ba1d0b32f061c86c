#include "shader/compute/ordered.hpp"

#include <algorithm>
#include <deque>

#include "base/geometry.hpp"
#include "base/ordered_loop.hpp"
#include "base/parallel.hpp"

namespace swivel::shader::compute {
namespace {

// A turn ends after this many synchronizing instructions, in case the workgroup waits for a later one. Results depend
// on these two numbers.
constexpr int32_t kTurnLength = 65536;
constexpr size_t kMostPreemptedGroups = 64;

// Tasks go to threads in chunks, to spread the cost of taking turns.
constexpr size_t kMostTasksPerChunk = 32;
constexpr size_t kMostBytesPerChunk = size_t{1} << 20;
constexpr size_t kLeastChunksPerWorker = 8;

using TaskPtr = std::unique_ptr<Task>;

// Tasks that outlasted their turn. They get more turns, round-robin, when there are too many or no others are left.
class Preempted {
 public:
  void add(TaskPtr task) { tasks_.push_back(std::move(task)); }

  void runUntilAtMost(size_t count) {
    for (; tasks_.size() > count; tasks_.pop_front()) {
      tasks_.front()->resume(kTurnLength);
      if (!tasks_.front()->ended()) add(std::move(tasks_.front()));
    }
  }

 private:
  std::deque<TaskPtr> tasks_;
};

size_t tasksPerChunk(const Dispatch& dispatch, size_t tasks) {
  const Shape& shape = dispatch.shape;
  const size_t bytes =
      shape.workgroupBytes + dispatch.routine->stateBytes() * (shape.hasBarriers ? shape.subgroups : 1);
  return std::clamp<size_t>(std::min(tasks / (workerCount() * kLeastChunksPerWorker), kMostBytesPerChunk / bytes), 1,
                            kMostTasksPerChunk);
}

}  // namespace

void runInOrder(const Dispatch& dispatch) {
  // What a task holds must not depend on the number of threads.
  const Shape& shape = dispatch.shape;
  const size_t width = dispatch.groupCount[0];
  const size_t tasksPerGroup = shape.subgroupsRunAlone() ? shape.subgroups : 1;
  const size_t tasksPerRow = divideRoundingUp<size_t>(width, shape.groupsPerSubgroup) * tasksPerGroup;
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
    const size_t column = index % tasksPerRow / tasksPerGroup * shape.groupsPerSubgroup;
    task->start(dispatch.groupsAt(index / tasksPerRow, column, width - column), uint32_t(index % tasksPerGroup));
    task->resume(0);
  };
  Preempted preempted;
  const auto takeTurn = [&](TaskPtr& task, size_t index) {
    task->resume(kTurnLength);
    if (!task->ended()) preempted.add(std::move(task));
    preempted.runUntilAtMost(index + 1 < total ? kMostPreemptedGroups * tasksPerGroup : 0);
  };
  orderedFor(
      divideRoundingUp(total, chunkSize), window, [&](size_t chunk) { forEachTask(chunk, runAhead); },
      [&](size_t chunk) { forEachTask(chunk, takeTurn); });
}

}  // namespace swivel::shader::compute
