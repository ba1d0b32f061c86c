// The work that waits for a thread, and the oneTBB arena whose threads come to take it.
#pragma once

#include <chrono>

#include "base/function_ref.hpp"
#include "base/spin.hpp"

namespace swivel {

class Team;

// Less work than this is done sooner by the thread that has it than by one that must be called.
inline constexpr std::chrono::nanoseconds kWorthAWorker{10'000};

// 0 for any thread but the pool's. No two of those have the same number at once, and it is below workerCount().
int currentWorker();

// Something that threads can run: a task once, or a loop on several at a time.
class Work {
 public:
  // Lets that many threads call run(), and calls workers if enough is waiting. `cost` estimates one call. It never
  // waits for a thread, and none need ever come. Urgent work is taken first.
  void offer(Team* team, int openings, std::chrono::nanoseconds cost, bool isUrgent) noexcept;
  // Gives the openings that no thread has taken.
  int withdraw() noexcept;

 protected:
  ~Work() = default;

 private:
  friend class Board;

  // Under ExactFloatScope. The pool does not touch the object again.
  virtual void run() noexcept = 0;

  Team* team_ = nullptr;
  int openings_ = 0;
  std::chrono::nanoseconds cost_{};
  Work* previous_ = nullptr;
  Work* next_ = nullptr;
};

// The work of one thread, its owner. The owner runs no other, so it never waits for another team.
class Team {
 public:
  // That of the work which this thread is running, or null.
  static Team* current();

  // For the owner: runs the team's work, or sleeps, until `isOver` holds.
  void workUntil(FunctionRef<bool()> isOver) noexcept;
  // Makes the owner look at that condition again.
  void notify() { changes_.raise(); }

 private:
  friend class Board;

  EventCount changes_;
  // Guarded by the pool. The owner has found no work, and will take the next that is offered.
  bool isIdle_ = false;
};

}  // namespace swivel
