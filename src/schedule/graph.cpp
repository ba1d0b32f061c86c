#include "schedule/graph.hpp"

#include <algorithm>
#include <utility>

#include "base/deferred_failure.hpp"
#include "base/parallel.hpp"

namespace swivel::schedule {
namespace {

constexpr size_t kMostTasks = 1024;

// Each new task is compared with this many at most.
size_t mostFootprints() { return std::clamp(4 * workerCount(), 16, 128); }

}  // namespace

class Graph::Node final : public Work {
 public:
  explicit Node(Graph& graph) : graph_(graph) {}

  void release() noexcept { offer(&graph_.team_, 1, task.cost, false); }

  TaskId id = 0;
  Task task;
  std::atomic<bool> isDone = true;
  // Guarded by the graph's mutex.
  size_t waitsFor = 0;
  std::vector<Node*> followers;
  // Links those that become ready together.
  Node* nextReady = nullptr;
  std::vector<TaskLog::SpanId> spansBefore;

 private:
  // A chain of tasks stays on one thread, and wakes no other.
  void run() noexcept override {
    Graph& graph = graph_;
    for (Node* node = this; node;) node = graph.run(*node);
  }

  Graph& graph_;
};

Graph::Graph() = default;
Graph::~Graph() { abandon(); }

Graph::Node& Graph::nodeOf(TaskId task) const { return *nodes_[(task - first_) % kMostTasks]; }

bool Graph::isDone(TaskId task) const { return task < first_ || task + kMostTasks < next_ || nodeOf(task).isDone; }

Graph::Node& Graph::nextNode() {
  if (next_ - first_ >= kMostTasks) {
    waitFor(next_ - kMostTasks);
  } else if (next_ - first_ == nodes_.size()) {
    nodes_.push_back(std::make_unique<Node>(*this));
  }
  return nodeOf(next_);
}

TaskId Graph::add(Task task, const Footprint& footprint, std::span<const TaskId> after) {
  if (pending_.size() >= mostFootprints()) waitFor(pending_.front().task);
  while (!pending_.empty() && isDone(pending_.front().task)) pending_.pop_front();
  const TaskId id = addPart(std::move(task), footprint, after);
  if (overlaps_) pending_.push_back({id, footprint});
  return id;
}

TaskId Graph::addPart(Task task, const Footprint& footprint, std::span<const TaskId> after) {
  if (!overlaps_) {
    task.run();
    throwDeferredFailure();
    return 0;
  }
  if (lone_) std::exchange(lone_, nullptr)->release();
  Node& node = nextNode();
  std::unique_lock lock = lockSoon(mutex_);
  node.task = std::move(task);
  if (TaskLog* log = TaskLog::current()) node.spansBefore = {log->cut()};
  // The extra count keeps it from starting if an allocation fails here.
  node.waitsFor = 1;
  const auto follow = [&](TaskId earlier) {
    if (isDone(earlier)) return;
    nodeOf(earlier).followers.push_back(&node);
    ++node.waitsFor;
  };
  std::ranges::for_each(after, follow);
  for (const Pending& earlier : pending_) {
    if (earlier.footprint.conflictsWith(footprint)) follow(earlier.task);
  }
  const TaskId id = node.id = next_++;
  node.isDone.store(false, std::memory_order_relaxed);
  const bool wasIdle = unfinished_++ == 0;
  const bool isReady = --node.waitsFor == 0;
  lock.unlock();
  if (wasIdle) {
    lone_ = &node;
  } else if (isReady) {
    node.release();
  }
  return id;
}

Graph::Node* Graph::run(Node& node) noexcept {
  const auto body = [&] {
    std::exchange(node.task.run, nullptr)();
    throwDeferredFailure();
  };
  try {
    if (hasFailed_) return finish(node);
    if (TaskLog* log = TaskLog::current()) {
      spansRun_.push_back(log->strand(node.task.name, node.spansBefore, body));
      for (Node* follower : node.followers) follower->spansBefore.push_back(spansRun_.back());
    } else {
      body();
    }
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!hasFailed_.exchange(true)) failure_ = std::current_exception();
  }
  return finish(node);
}

// Once the lock is released, only the tasks that it has made ready keep the graph alive.
Graph::Node* Graph::finish(Node& node) noexcept {
  std::unique_lock lock = lockSoon(mutex_);
  Node* ready = nullptr;
  for (; !node.followers.empty(); node.followers.pop_back()) {
    Node* follower = node.followers.back();
    if (--follower->waitsFor == 0) follower->nextReady = std::exchange(ready, follower);
  }
  node.isDone = true;
  if (--unfinished_ == 0 || awaited_ == node.id) team_.notify();
  lock.unlock();
  for (Node* other = ready ? ready->nextReady : nullptr; other;) std::exchange(other, other->nextReady)->release();
  return ready;
}

bool Graph::conflictsWith(const Footprint& footprint) const {
  return std::ranges::any_of(pending_, [&](const Pending& earlier) {
    return earlier.footprint.conflictsWith(footprint) && !isDone(earlier.task);
  });
}

void Graph::workUntil(FunctionRef<bool()> isOver) noexcept {
  if (lone_) std::exchange(lone_, nullptr)->offer(&team_, 1, {}, false);
  team_.workUntil(isOver);
}

void Graph::waitUntil(FunctionRef<bool()> isOver) {
  workUntil(isOver);
  // Later tasks get no edge from those that are done. So in a log, the replay follows all that have run.
  if (TaskLog* log = TaskLog::current(); log && !spansRun_.empty()) log->cut(std::exchange(spansRun_, {}));
  if (!hasFailed_) return;
  abandon();
  std::rethrow_exception(failure_);
}

void Graph::waitFor(TaskId task) {
  if (isDone(task) && !hasFailed_) return;
  awaited_ = task;
  waitUntil([&] { return isDone(task); });
}

void Graph::waitForConflicts(const Footprint& footprint) {
  for (const Pending& earlier : pending_) {
    if (earlier.footprint.conflictsWith(footprint)) waitFor(earlier.task);
  }
}

void Graph::waitToRead(std::span<const std::byte> bytes) {
  for (const Pending& earlier : pending_) {
    if (earlier.footprint.writes.overlaps(bytes)) waitFor(earlier.task);
  }
}

void Graph::waitForAll() {
  if (first_ == next_) return;
  waitUntil([&] { return unfinished_ == 0; });
  pending_.clear();
  first_ = next_;
}

void Graph::abandon() noexcept {
  hasFailed_ = true;
  workUntil([&] { return unfinished_ == 0; });
  // The last task may still hold it.
  const std::lock_guard lock(mutex_);
}

}  // namespace swivel::schedule
