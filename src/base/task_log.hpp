// SWIVEL_TASK_LOG: how long each piece of a queue's work takes, and what it must follow. While it is recorded, the work
// is cut up for workerCount() threads but all runs on the queue's, so that the times are undisturbed.
#pragma once

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/function_ref.hpp"

namespace swivel {

// A strand is code that runs in sequence: the queue's replay, a task, or one index of a loop. It is cut into spans
// wherever it starts other work or waits for some.
class TaskLog {
 public:
  using SpanId = uint32_t;

  // It records the thread that makes it.
  explicit TaskLog(std::string path);
  ~TaskLog();
  TaskLog(const TaskLog&) = delete;
  TaskLog& operator=(const TaskLog&) = delete;

  // Null unless this thread is recorded.
  static TaskLog* current() { return current_; }

  // Records `body` as the replay of a submission, and appends it to the file.
  void submission(FunctionRef<void()> body);
  // Ends the current span, and gives it. The strand goes on in a new one, which also follows `after`.
  SpanId cut(std::span<const SpanId> after = {});
  // Runs `body` as a strand of its own, and gives its last span.
  SpanId strand(const char* name, std::span<const SpanId> after, FunctionRef<void()> body);
  void loop(size_t count, FunctionRef<void(size_t index)> body);

 private:
  using Clock = std::chrono::steady_clock;
  struct Span {
    const char* name;
    Clock::duration time;
    // Where the spans that it follows start in `after_`.
    size_t firstAfter;
  };

  // Charges the time since the last call to the current span.
  void charge();
  SpanId begin(const char* name, std::span<const SpanId> after);
  std::string text(Clock::duration gap) const;

  static constinit inline thread_local TaskLog* current_ = nullptr;

  std::string path_;
  std::vector<Span> spans_;
  std::vector<SpanId> after_;
  SpanId span_ = 0;
  Clock::time_point charged_ = Clock::now();
};

}  // namespace swivel
