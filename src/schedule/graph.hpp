// The tasks of one queue. Their result is that of running them in the order in which they were added.
#pragma once

#include <atomic>
#include <chrono>
#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <vector>

#include "base/task_log.hpp"
#include "base/worker_pool.hpp"
#include "schedule/footprint.hpp"

namespace swivel::schedule {

// They rise from 1. Task 0 is always done.
using TaskId = uint64_t;

struct Task {
  // For the TaskLog.
  const char* name;
  // An estimate, which decides only whether a worker is woken.
  std::chrono::nanoseconds cost;
  // It may run parallel loops.
  std::function<void()> run;
};

// One thread adds tasks and waits, and runs tasks while it waits. If a task throws, later ones are skipped, and the
// next wait throws the exception.
class Graph {
 public:
  Graph();
  ~Graph();

  // Without overlap, a task has run when add() returns. Change it only while the graph is idle.
  void setOverlapping(bool overlaps) { overlaps_ = overlaps; }
  bool overlaps() const { return overlaps_; }

  // The task follows `after`, and each earlier one whose footprint conflicts with its own. These two may wait, since
  // only so many tasks can be pending.
  TaskId add(Task task, const Footprint& footprint, std::span<const TaskId> after = {});
  // The same, but later tasks do not see its footprint. Before any that could conflict with it, the caller adds one
  // that follows it and has that footprint too.
  TaskId addPart(Task task, const Footprint& footprint, std::span<const TaskId> after = {});

  // Whether every task has run, and none has failed.
  bool isIdle() const { return unfinished_ == 0 && !hasFailed_; }
  bool isDone(TaskId task) const;
  bool conflictsWith(const Footprint& footprint) const;

  void waitFor(TaskId task);
  // After these, the caller may make the accesses itself.
  void waitForConflicts(const Footprint& footprint);
  void waitToRead(std::span<const std::byte> bytes);
  void waitForAll();
  // Skips the tasks that have not begun, and waits for the others.
  void abandon() noexcept;

 private:
  class Node;
  struct Pending {
    TaskId task;
    Footprint footprint;
  };

  Node& nodeOf(TaskId task) const;
  Node& nextNode();
  // Runs it, and gives one that has become ready, if any.
  Node* run(Node& node) noexcept;
  Node* finish(Node& node) noexcept;
  void workUntil(FunctionRef<bool()> isOver) noexcept;
  // The same, and then it throws any failure.
  void waitUntil(FunctionRef<bool()> isOver);

  bool overlaps_ = false;
  // A ring that starts with `first_`. Earlier tasks are done.
  std::vector<std::unique_ptr<Node>> nodes_;
  TaskId first_ = 1;
  TaskId next_ = 1;
  // A task that was added to an idle graph. No worker is woken for it unless another task follows before a wait.
  Node* lone_ = nullptr;
  // The tasks from add() that may not be done, oldest first.
  std::deque<Pending> pending_;
  // While a TaskLog records: the last spans of the tasks that have run since the latest wait began.
  std::vector<TaskLog::SpanId> spansRun_;

  alignas(64) Team team_;
  // Guards the edges, and `failure_`.
  std::mutex mutex_;
  std::atomic<size_t> unfinished_ = 0;
  std::atomic<TaskId> awaited_ = 0;
  std::atomic<bool> hasFailed_ = false;
  std::exception_ptr failure_;
};

}  // namespace swivel::schedule
