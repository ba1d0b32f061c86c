#include <list>
#include <mutex>
#include <optional>
#include <unordered_map>
#include <utility>

#include "shader/exec/routine.hpp"
#include "shader/exec/routine_claim.hpp"
#include "shader/ir/builder.hpp"

namespace swivel::shader {
namespace {

// An instruction takes about 150 bytes with its plan, step and code, so this is some 75 MB.
constexpr size_t kMostInstructions = 500'000;
constexpr size_t kOverheadInstructions = 100;
// What is kept of the routines whose shaders have all been destroyed.
constexpr size_t kSpareInstructions = 16'000;

// The digest of the shader that a routine was built from, if there was one.
using Origin = std::optional<Digest>;
thread_local Origin latestOrigin;

// Drops the routine that has gone unused for longest.
class RoutineCache {
 public:
  // Never destroyed: a queue may still be at work when the process exits.
  static RoutineCache& instance() {
    static RoutineCache& cache = *new RoutineCache;
    return cache;
  }

  void claim(Digest shader) {
    const std::lock_guard lock(mutex_);
    ++claims_[shader];
  }

  void release(Digest shader) {
    const std::lock_guard lock(mutex_);
    const auto found = claims_.find(shader);
    if (--found->second == 0) claims_.erase(found);
  }

  RoutinePtr find(Digest key) {
    const std::lock_guard lock(mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->routine;
  }

  // If another thread got there first, gives its routine.
  RoutinePtr add(Digest key, RoutinePtr routine, size_t weight, Origin origin) {
    std::list<Entry> fresh{{key, std::move(routine), weight, origin}};
    std::list<Entry> dropped;
    const std::lock_guard lock(mutex_);
    const auto [place, added] = index_.try_emplace(key, fresh.begin());
    if (!added) return place->second->routine;
    entries_.splice(entries_.begin(), fresh);
    weight_ += weight;
    if ((addedSinceSweep_ += weight) > kSpareInstructions / 2) dropUnclaimed(dropped);
    while (weight_ > kMostInstructions && entries_.size() > 1) drop(std::prev(entries_.end()), dropped);
    return entries_.front().routine;
  }

 private:
  struct Entry {
    Digest key;
    RoutinePtr routine;
    size_t weight;
    Origin origin;
  };

  // The caller destroys `dropped` once it has let go of the lock.
  void drop(std::list<Entry>::iterator entry, std::list<Entry>& dropped) {
    weight_ -= entry->weight;
    index_.erase(entry->key);
    dropped.splice(dropped.end(), entries_, entry);
  }

  void dropUnclaimed(std::list<Entry>& dropped) {
    addedSinceSweep_ = 0;
    size_t spared = 0;
    for (auto next = entries_.begin(); next != entries_.end();) {
      const auto entry = next++;
      if (!entry->origin || claims_.contains(*entry->origin)) continue;
      if (std::exchange(spared, spared + entry->weight) > kSpareInstructions) drop(entry, dropped);
    }
  }

  std::mutex mutex_;
  std::list<Entry> entries_;
  std::unordered_map<Digest, std::list<Entry>::iterator, Digest::Hasher> index_;
  std::unordered_map<Digest, size_t, Digest::Hasher> claims_;
  size_t weight_ = 0;
  size_t addedSinceSweep_ = 0;
};

ir::Program buildProgram(FunctionRef<void()> build) {
  ir::Builder builder;
  build();
  return builder.finish();
}

}  // namespace

RoutineClaim::RoutineClaim(Digest shader) : shader_(shader) { RoutineCache::instance().claim(shader); }
RoutineClaim::~RoutineClaim() { RoutineCache::instance().release(shader_); }
void RoutineClaim::coverCurrentBuild() const { latestOrigin = shader_; }

RoutinePtr findRoutine(Digest key, const char* name, FunctionRef<void()> build) {
  RoutineCache& cache = RoutineCache::instance();
  if (RoutinePtr routine = cache.find(key)) return routine;
  const Origin outer = std::exchange(latestOrigin, std::nullopt);
  const ir::Program program = buildProgram(build);
  const Origin origin = std::exchange(latestOrigin, outer);
  const size_t weight = program.instructions.size() + kOverheadInstructions;
  return cache.add(key, Routine::create(program, name), weight, origin);
}

}  // namespace swivel::shader
