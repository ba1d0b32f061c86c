#include "base/task_log.hpp"

#include <fmt/core.h>

#include <fstream>
#include <mutex>
#include <utility>

#include "base/log.hpp"

namespace swivel {
namespace {

int64_t nanosecondsIn(std::chrono::nanoseconds time) { return time.count(); }

void append(const std::string& path, const std::string& text) {
  // Queues share the file.
  static std::mutex mutex;
  static bool hasWarned = false;
  const std::lock_guard lock(mutex);
  if (std::ofstream(path, std::ios::app) << text << std::flush || std::exchange(hasWarned, true)) return;
  log(LogLevel::Warning, fmt::format("SWIVEL_TASK_LOG: cannot write {}; name a file in a folder that exists", path));
}

}  // namespace

TaskLog::TaskLog(std::string path) : path_(std::move(path)) { current_ = this; }
TaskLog::~TaskLog() { current_ = nullptr; }

void TaskLog::submission(FunctionRef<void()> body) {
  const Clock::time_point start = Clock::now();
  const Clock::duration gap = start - std::exchange(charged_, start);
  spans_.clear();
  after_.clear();
  span_ = begin("replay", {});
  body();
  charge();
  append(path_, text(gap));
  charged_ = Clock::now();
}

TaskLog::SpanId TaskLog::cut(std::span<const SpanId> after) {
  charge();
  const SpanId ended = std::exchange(span_, begin(spans_[span_].name, after));
  after_.push_back(ended);
  return ended;
}

TaskLog::SpanId TaskLog::strand(const char* name, std::span<const SpanId> after, FunctionRef<void()> body) {
  charge();
  const SpanId outer = std::exchange(span_, begin(name, after));
  body();
  charge();
  return std::exchange(span_, outer);
}

void TaskLog::loop(size_t count, FunctionRef<void(size_t index)> body) {
  const char* name = spans_[span_].name;
  const SpanId start = cut();
  std::vector<SpanId> ends(count);
  for (size_t index = 0; index < count; ++index) ends[index] = strand(name, {&start, 1}, [&] { body(index); });
  cut(ends);
}

void TaskLog::charge() {
  const Clock::time_point now = Clock::now();
  spans_[span_].time += now - std::exchange(charged_, now);
}

TaskLog::SpanId TaskLog::begin(const char* name, std::span<const SpanId> after) {
  spans_.push_back({name, {}, after_.size()});
  after_.insert(after_.end(), after.begin(), after.end());
  return SpanId(spans_.size() - 1);
}

// "submission" and the time since the last one; then a line for each span: its name, its time, and those it follows.
std::string TaskLog::text(Clock::duration gap) const {
  std::string text = fmt::format("submission {}\n", nanosecondsIn(gap));
  for (size_t span = 0; span < spans_.size(); ++span) {
    text += fmt::format("{} {}", spans_[span].name, nanosecondsIn(spans_[span].time));
    const size_t end = span + 1 < spans_.size() ? spans_[span + 1].firstAfter : after_.size();
    for (size_t index = spans_[span].firstAfter; index < end; ++index) text += fmt::format(" {}", after_[index]);
    text += '\n';
  }
  return text;
}

}  // namespace swivel
