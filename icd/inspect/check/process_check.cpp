#include "icd/inspect/check/process_check.hpp"

#include <atomic>

#include "base/os/process.hpp"
#include "icd/inspect/check/descriptor_budget.hpp"

namespace swivel::icd {
namespace {

// The process that has begun to check, or 0. A child made by fork() must leave its state alone.
std::atomic<int> owner = 0;

struct Shared {
  Shared() { owner = os::processId(); }

  std::mutex mutex;
  ProcessCheck check;
};

// Never destroyed: a queue may still be running while the process exits.
Shared& shared() {
  static Shared& instance = *new Shared;
  return instance;
}

// Reports what would wait for the application's next call. A messenger may have called exit() under the lock.
[[gnu::destructor]] void finishAtExit() {
  if (owner != os::processId()) return;
  const std::unique_lock lock(shared().mutex, std::try_to_lock);
  if (!lock) return;
  shared().check.checker.host().pause();
  shared().check.checker.host().finish();
  reportFullPools();
}

}  // namespace

LockedCheck::LockedCheck() : check_(shared().check), lock_(shared().mutex) {}

TrackedObject* ProcessCheck::find(const void* address) {
  const auto alias = aliases.find(address);
  const auto found = objects.find(alias == aliases.end() ? address : alias->second);
  return found == objects.end() ? nullptr : &found->second;
}

void ProcessCheck::use(const check::Use& use, const void* address) {
  if (TrackedObject* tracked = find(address)) checker.use(use, *tracked->object);
}

Signal ProcessCheck::signal(check::Timeline timeline, check::Stages stages, bool isOfSemaphore) {
  const check::Dependency half{.source = {stages}, .signals = nextNumber(), .isOfSemaphore = isOfSemaphore};
  checker.synchronize(timeline, {&half, 1});
  return {half.signals, checker.timelines().clockOf(timeline)};
}

void ProcessCheck::hostSaw(const check::Clock& clock) {
  check::Timelines& timelines = checker.timelines();
  if (!timelines.isInFlight(clock)) return;
  const HostPause pause(*this);
  timelines.wait(check::kHost, clock);
  checker.host().settle();
  for (auto each = signals.begin(); each != signals.end();) {
    auto& [floor, byValue] = each->second;
    for (; !byValue.empty() && !timelines.isInFlight(byValue.begin()->second.clock); byValue.erase(byValue.begin())) {
      floor = byValue.begin()->first;
    }
    each = byValue.empty() || each->first.expired() ? signals.erase(each) : std::next(each);
  }
}

RunningQueue& runningQueue() {
  thread_local RunningQueue running;
  return running;
}

check::CommandRef makeCommand(const char* name, Position position) {
  return std::make_shared<const check::Command>(check::Command{name, std::move(position)});
}

}  // namespace swivel::icd
