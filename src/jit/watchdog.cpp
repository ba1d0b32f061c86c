#include "jit/watchdog.hpp"

#include <fmt/core.h>
#include <pthread.h>

#include <atomic>
#include <set>
#include <utility>
#include <vector>

#include "base/log.hpp"
#include "base/process_mutex.hpp"

namespace swivel::jit {

struct RunningShader::Note {
  std::atomic<const std::string*> shader = nullptr;
  // How often the watchdog has seen it. Counting these, and not time, leaves out a stop in a debugger.
  std::atomic<int> sightings = 0;
  bool isListed = false;
  Note* next = nullptr;
};

namespace {

using Note = RunningShader::Note;

constexpr int kPeriodsBeforeWarning = 5;

// Guards the list of notes, and keeps a shader's name alive while the watchdog reads it.
ProcessMutex mutex;
Note* firstNote = nullptr;
constinit thread_local Note ownNote;

// The other threads do not exist in a child of fork().
[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] { firstNote = nullptr; });

class Listing {
 public:
  Listing() {
    const std::lock_guard lock(mutex);
    ownNote.next = std::exchange(firstNote, &ownNote);
    ownNote.isListed = true;
  }
  ~Listing() {
    const std::lock_guard lock(mutex);
    Note** link = &firstNote;
    while (*link && *link != &ownNote) link = &(*link)->next;
    if (*link) *link = ownNote.next;
  }
};

[[gnu::noinline]] void listUntilThreadEnds() { thread_local const Listing listing; }

std::vector<std::string> newlyStuckShaders() {
  static auto& named = *new std::set<std::string>;
  std::vector<std::string> shaders;
  const std::lock_guard lock(mutex);
  for (Note* note = firstNote; note; note = note->next) {
    if (!note->shader || note->sightings++ != kPeriodsBeforeWarning) continue;
    // The thread may have gone on to another shader in the meantime.
    const std::string* shader = note->shader;
    if (!shader || note->sightings <= kPeriodsBeforeWarning || shader->empty()) continue;
    if (named.insert(*shader).second) shaders.push_back(*shader);
  }
  return shaders;
}

}  // namespace

RunningShader::RunningShader(const std::string& shader) : note_(ownNote) {
  if (!note_.isListed) listUntilThreadEnds();
  note_.sightings.store(0, std::memory_order_relaxed);
  note_.shader.store(&shader, std::memory_order_release);
}

RunningShader::~RunningShader() {
  note_.shader.store(nullptr, std::memory_order_release);
  // The watchdog reads the name only of a shader that has run this long.
  if (note_.sightings.load(std::memory_order_relaxed) >= kPeriodsBeforeWarning) const std::lock_guard wait(mutex);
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
