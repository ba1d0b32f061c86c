#include "jit/timeout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <ctime>
#include <mutex>
#include <system_error>
#include <thread>

#include "base/errors.hpp"
#include "base/log.hpp"
#include "base/os/process.hpp"
#include "base/os/thread.hpp"
#include "base/process_mutex.hpp"
#include "base/settings.hpp"
#include "base/stopwatch.hpp"
#include "ir/passes.hpp"
#include "jit/scratch.hpp"
#include "jit/watchdog.hpp"

namespace swivel::jit {
namespace {

using std::chrono::nanoseconds;

// In nanoseconds. It moves in ticks, so that most calls take no time by it and a few take a whole tick.
alignas(64) std::atomic<uint64_t> shaderClock = 0;

nanoseconds timeout() { return nanoseconds(int64_t(settings().timeout * 1e9)); }

nanoseconds tickPeriod() {
  using namespace std::chrono_literals;
  return std::clamp<nanoseconds>(timeout() / 20, 1ms, 100ms);
}

// Only time in which the process ran is counted, so that a debugger or an overloaded machine loses no device.
void advanceClock() {
  static nanoseconds lastWall;
  static nanoseconds lastCpu;
  const nanoseconds wall = std::chrono::steady_clock::now().time_since_epoch();
  const nanoseconds cpu = std::chrono::duration<int64_t, std::ratio<1, CLOCKS_PER_SEC>>(std::clock());
  shaderClock += std::clamp(std::min(wall - lastWall, cpu - lastCpu), nanoseconds(0), 2 * tickPeriod()).count();
  lastWall = wall;
  lastCpu = cpu;
}

class RoutineWithDeadline final : public Routine {
 public:
  RoutineWithDeadline(RoutinePtr routine, uint32_t deadlineOffset, std::string shader)
      : routine_(std::move(routine)), deadlineOffset_(deadlineOffset), shader_(std::move(shader)) {}

  void run(const Arguments& arguments) const override {
    const Scratch memory(stateBytes());
    step(arguments, memory.data(), 0);
  }

  size_t stateBytes() const override { return routine_->stateBytes(); }

  uint32_t step(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    auto& deadline = *reinterpret_cast<ir::Deadline*>(state + deadlineOffset_);
    const uint64_t start = shaderClock;
    if (resumeAt == 0) deadline = {&shaderClock, start + limit_};
    const uint32_t next = routine_->step(arguments, state, resumeAt);
    const uint64_t end = shaderClock;
    Stopwatch* const stopwatch = end != start ? Stopwatch::current() : nullptr;
    if (end <= deadline.time && (!stopwatch || stopwatch->add(start, end) <= limit_)) return next;
    throw ShaderError(
        fmt::format("{} was still running after {} s, so the device is lost; look for a loop that never ends or a "
                    "count that is far too large, or raise SWIVEL_TIMEOUT",
                    shader_, settings().timeout));
  }

  Tier tier() const override { return routine_->tier(); }

 private:
  RoutinePtr routine_;
  uint32_t deadlineOffset_;
  std::string shader_;
  uint64_t limit_ = timeout().count();
};

bool hasTimeout() { return settings().timeout > 0; }

ProcessMutex tickerMutex;
int busyQueues = 0;
bool tickerRuns = false;

[[maybe_unused]] const bool kForkHandler = os::onFork([] {
  busyQueues = 0;
  tickerRuns = false;
});

bool keepsTicking() {
  const std::lock_guard lock(tickerMutex);
  return tickerRuns = busyQueues > 0;
}

// One thread serves every queue. It ends at the first tick that finds them all idle.
void tick() {
  os::setThreadName("swivel-timeout");
  do {
    std::this_thread::sleep_for(hasTimeout() ? tickPeriod() : kWatchPeriod);
    hasTimeout() ? advanceClock() : warnOfStuckShaders();
  } while (keepsTicking());
}

}  // namespace

TimeoutClock::TimeoutClock() {
  const std::lock_guard lock(tickerMutex);
  if (!tickerRuns && (hasTimeout() || logs(LogLevel::Warning))) tickerRuns = os::startDetachedThread(tick);
  if (!tickerRuns && hasTimeout()) throw std::system_error(EAGAIN, std::generic_category(), "starting a thread");
  ++busyQueues;
}

TimeoutClock::~TimeoutClock() {
  const std::lock_guard lock(tickerMutex);
  --busyQueues;
}

// The driver's own routines always end, and some are called from machine code, which no exception can cross.
bool needsDeadline(const ir::Program& program) { return hasTimeout() && !program.shader.empty(); }

RoutinePtr withDeadline(RoutinePtr routine, uint32_t deadlineOffset, const std::string& shader) {
  return std::make_shared<RoutineWithDeadline>(std::move(routine), deadlineOffset, shader);
}

}  // namespace swivel::jit
