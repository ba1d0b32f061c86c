#include "shader/exec/timeout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "base/errors.hpp"
#include "base/settings.hpp"
#include "shader/exec/scratch.hpp"
#include "shader/ir/passes.hpp"

namespace swivel::shader {
namespace {

using std::chrono::nanoseconds;

// Never ahead of now().
alignas(64) std::atomic<uint64_t> recentTime = 0;

uint64_t now() { return nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count(); }

nanoseconds timeout() {
  constexpr double kLongestSeconds = 1e9;
  return nanoseconds(int64_t(std::min(settings().timeout, kLongestSeconds) * 1e9));
}

class RoutineWithDeadline final : public Routine {
 public:
  RoutineWithDeadline(RoutinePtr routine, const ir::Program& program)
      : routine_(std::move(routine)), deadlineOffset_(program.frameBytes), shader_(program.shader) {}

  void run(const Arguments& arguments) const override {
    const Scratch memory(stateBytes());
    step(arguments, memory.data(), 0);
  }

  size_t stateBytes() const override { return routine_->stateBytes(); }

  uint32_t step(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    auto& deadline = *reinterpret_cast<ir::Deadline*>(state + deadlineOffset_);
    if (resumeAt == 0) deadline = {&recentTime, now() + timeout().count()};
    const uint32_t next = routine_->step(arguments, state, resumeAt);
    if (next != 0 || now() <= deadline.time) return next;
    throw ShaderError(
        fmt::format("{} was still running after {} s, so the device is lost; look for a loop that never "
                    "ends, or raise SWIVEL_TIMEOUT",
                    shader_, settings().timeout));
  }

  Tier tier() const override { return routine_->tier(); }

 private:
  RoutinePtr routine_;
  uint32_t deadlineOffset_;
  std::string shader_;
};

}  // namespace

class TimeoutClock::Ticker {
  static void tick(const std::stop_token& stop) {
    using namespace std::chrono_literals;
    const nanoseconds period = std::clamp<nanoseconds>(timeout() / 10, 1ms, 100ms);
    std::mutex mutex;
    std::condition_variable_any stopped;
    std::unique_lock lock(mutex);
    while (!stopped.wait_for(lock, stop, period, [&] { return stop.stop_requested(); })) recentTime = now();
  }

  std::jthread thread_{tick};
};

TimeoutClock::TimeoutClock() : ticker_(settings().timeout > 0 ? std::make_unique<Ticker>() : nullptr) {}
TimeoutClock::~TimeoutClock() = default;

// The driver's own routines always end, and some are called from machine code, which no exception can cross.
bool needsDeadline(const ir::Program& program) { return settings().timeout > 0 && !program.shader.empty(); }

RoutinePtr withDeadline(RoutinePtr routine, const ir::Program& program) {
  return std::make_shared<RoutineWithDeadline>(std::move(routine), program);
}

}  // namespace swivel::shader
