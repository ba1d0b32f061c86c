#include "base/worker_pool.hpp"

#include <algorithm>
#include <bitset>
#include <memory>
#include <utility>

#include "base/cpu.hpp"
#include "base/os/cpu_claims.hpp"
#include "base/os/process.hpp"
#include "base/race_detector.hpp"
#include "base/task_log.hpp"
#include "base/worker_threads.hpp"

namespace swivel {
namespace {

// Each worker that arrives calls this many more, so that no thread spends long calling.
constexpr int kCallsAtOnce = 3;
constexpr int kMostWorkers = 1024;

thread_local int ownNumber = 0;
thread_local Team* ownTeam = nullptr;

}  // namespace

// All the work on offer in the process, oldest first after the urgent.
class Board {
 public:
  void offer(Work& work, Team* team, int openings, std::chrono::nanoseconds cost, bool isUrgent) {
    std::unique_lock lock = lockSoon(mutex_);
    work.team_ = team;
    work.cost_ = cost;
    link(work, isUrgent);
    changeOpenings(work, openings);
    offeringCpu_ = os::currentCpu();
    const bool ownerComes = team && std::exchange(team->isIdle_, false);
    if (ownerComes) team->notify();
    if (!TaskLog::current()) callWorkers(std::move(lock), ownerComes);
  }

  int withdraw(Work& work) {
    const std::unique_lock lock = lockSoon(mutex_);
    const int left = work.openings_;
    if (left > 0) changeOpenings(work, -left);
    return left;
  }

  // Says whether the team had any.
  bool runWorkOf(Team& team) {
    std::unique_lock lock = lockSoon(mutex_);
    Work* work = first_;
    while (work && work->team_ != &team) work = work->next_;
    team.isIdle_ = !work;
    if (!work) return false;
    changeOpenings(*work, -1);
    lock.unlock();
    run(*work, &team);
    return true;
  }

  void endIdleness(Team& team) {
    std::unique_lock lock = lockSoon(mutex_);
    team.isIdle_ = false;
  }

 private:
  // A worker that was called runs work until there is none. oneTBB then keeps it awake for a while.
  void serve() {
    const HiddenFromRaceDetector hidden;
    const ExactFloatScope exact;
    std::unique_lock lock = lockSoon(mutex_);
    --called_;
    ++serving_;
    ownNumber = takeNumber();
    for (int busyCpu = offeringCpu_; Work* work = first_; lock = lockSoon(mutex_)) {
      Team* const team = work->team_;
      changeOpenings(*work, -1);
      callWorkers(std::move(lock), 0);
      if (busyCpu >= 0) os::leaveCpu(std::exchange(busyCpu, -1));
      run(*work, team);
    }
    numbers_.reset(std::exchange(ownNumber, 0));
    --serving_;
  }

  static void run(Work& work, Team* team) {
    Team* const outer = std::exchange(ownTeam, team);
    work.run();
    ownTeam = outer;
  }

  // A thread prefers its last number, whose memory is in its caches.
  int takeNumber() {
    thread_local int number = 1;
    if (numbers_[number]) {
      for (number = 1; numbers_[number];) ++number;
    }
    numbers_.set(number);
    return number;
  }

  int workersWanted(int coming) const { return int(std::min<int64_t>(openings_, backlog_ / kWorthAWorker)) - coming; }

  // `coming` is the number of other threads that are about to take work.
  void callWorkers(std::unique_lock<std::mutex> lock, int coming);

  void link(Work& work, bool atFront) {
    work.previous_ = atFront ? nullptr : last_;
    work.next_ = atFront ? first_ : nullptr;
    (work.previous_ ? work.previous_->next_ : first_) = &work;
    (work.next_ ? work.next_->previous_ : last_) = &work;
  }

  // Work leaves the board with its last opening.
  void changeOpenings(Work& work, int change) {
    openings_ += change;
    backlog_ += change * work.cost_;
    if ((work.openings_ += change) > 0) return;
    (work.previous_ ? work.previous_->next_ : first_) = work.next_;
    (work.next_ ? work.next_->previous_ : last_) = work.previous_;
  }

  std::mutex mutex_;
  Work* first_ = nullptr;
  Work* last_ = nullptr;
  int openings_ = 0;
  std::chrono::nanoseconds backlog_{};
  int offeringCpu_ = -1;
  // Workers: all, those on their way, and those that have arrived.
  int threads_ = 0;
  int called_ = 0;
  int serving_ = 0;
  std::bitset<kMostWorkers> numbers_;
};

namespace {

constinit Board board;

// A child of fork() has none of the threads that offered the work, or that held the lock.
[[maybe_unused]] const bool kForkHandler = os::onFork([] { std::construct_at(&board); });

}  // namespace

void Board::callWorkers(std::unique_lock<std::mutex> lock, int coming) {
  if (workersWanted(coming + called_) <= 0) return;
  if (threads_ == 0) {
    lock.unlock();
    const int started = std::min(workerThreads(), kMostWorkers - 1);
    lock.lock();
    threads_ = std::max(threads_, started);
  }
  int calls = std::clamp(std::min(workersWanted(coming + called_), threads_ - called_ - serving_), 0, kCallsAtOnce);
  called_ += calls;
  lock.unlock();
  while (calls > 0 && callOnWorkerThread([] { board.serve(); })) --calls;
  if (calls == 0) return;
  lock.lock();
  called_ -= calls;
}

int currentWorker() { return ownNumber; }

void Work::offer(Team* team, int openings, std::chrono::nanoseconds cost, bool isUrgent) noexcept {
  board.offer(*this, team, openings, cost, isUrgent);
}

int Work::withdraw() noexcept { return board.withdraw(*this); }

Team* Team::current() { return ownTeam; }

void Team::workUntil(FunctionRef<bool()> isOver) noexcept {
  const ExactFloatScope exact;
  bool isIdle = false;
  // The count is read first, so that whatever happens after a test changes it.
  for (uint32_t seen = changes_.value(); !isOver(); seen = changes_.value()) {
    isIdle = !board.runWorkOf(*this);
    if (isIdle) changes_.waitWhile(seen);
  }
  if (isIdle) board.endIdleness(*this);
}

}  // namespace swivel
