#include "jit/watchdog.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cassert>
#include <set>
#include <utility>
#include <vector>

#include "base/log.hpp"
#include "base/os/process.hpp"
#include "base/process_mutex.hpp"

namespace swivel::jit {

struct RunningShader::Slot {
  std::atomic<const std::string*> shader = nullptr;
  // How often the watchdog has seen it. Counting these, and not time, leaves out a stop in a debugger.
  std::atomic<int> periodsSeen = 0;
  bool isRegistered = false;
  Slot* next = nullptr;
};

namespace {

using Slot = RunningShader::Slot;

constexpr int kPeriodsBeforeWarning = 5;

// Guards the list of slots, and keeps a shader's name alive while the watchdog reads it.
ProcessMutex mutex;
Slot* firstSlot = nullptr;
constinit thread_local Slot ownSlot;

// The other threads do not exist in a child of fork().
[[maybe_unused]] const bool kForkHandler = os::onFork([] { firstSlot = nullptr; });

class Registration {
 public:
  Registration() {
    const std::lock_guard lock(mutex);
    ownSlot.next = std::exchange(firstSlot, &ownSlot);
    ownSlot.isRegistered = true;
  }
  ~Registration() {
    const std::lock_guard lock(mutex);
    Slot** link = &firstSlot;
    while (*link && *link != &ownSlot) link = &(*link)->next;
    if (*link) *link = ownSlot.next;
  }
};

[[gnu::noinline]] void registerUntilThreadEnds() { thread_local const Registration registration; }

std::vector<std::string> newlyStuckShaders() {
  static auto& named = *new std::set<std::string>;
  std::vector<std::string> shaders;
  const std::lock_guard lock(mutex);
  for (Slot* slot = firstSlot; slot; slot = slot->next) {
    if (!slot->shader || slot->periodsSeen++ != kPeriodsBeforeWarning) continue;
    // The thread may have gone on to another shader in the meantime.
    const std::string* shader = slot->shader;
    if (!shader || slot->periodsSeen <= kPeriodsBeforeWarning || shader->empty()) continue;
    if (named.insert(*shader).second) shaders.push_back(*shader);
  }
  return shaders;
}

}  // namespace

RunningShader::RunningShader(const std::string& shader) : slot_(ownSlot) {
  assert(!slot_.shader && "RunningShader does not nest");
  if (!slot_.isRegistered) registerUntilThreadEnds();
  slot_.periodsSeen.store(0, std::memory_order_relaxed);
  slot_.shader.store(&shader, std::memory_order_release);
}

RunningShader::~RunningShader() {
  slot_.shader.store(nullptr, std::memory_order_release);
  // The watchdog reads the name only of a shader that has run this long.
  if (slot_.periodsSeen.load(std::memory_order_relaxed) >= kPeriodsBeforeWarning) const std::lock_guard wait(mutex);
}

void warnOfStuckShaders() try {
  for (const std::string& shader : newlyStuckShaders()) {
    log(LogLevel::Warning,
        fmt::format("{} has been running for {} s; if it never ends, set SWIVEL_TIMEOUT=SECONDS to lose the device "
                    "instead of hanging",
                    shader, (kPeriodsBeforeWarning * kWatchPeriod).count()));
  }
} catch (const std::bad_alloc&) {
  // Only the warning is lost.
}

}  // namespace swivel::jit
