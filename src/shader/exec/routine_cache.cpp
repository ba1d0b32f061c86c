#include <list>
#include <mutex>
#include <unordered_map>

#include "shader/exec/routine.hpp"
#include "shader/ir/builder.hpp"

namespace swivel::shader {
namespace {

// An instruction takes about 150 bytes with its plan, step and code, so this is some 75 MB.
constexpr size_t kMostInstructions = 500'000;
constexpr size_t kOverheadInstructions = 100;

// Drops the routine that has gone unused for longest.
class RoutineCache {
 public:
  RoutinePtr find(Digest key) {
    const std::lock_guard lock(mutex_);
    const auto found = index_.find(key);
    if (found == index_.end()) return nullptr;
    entries_.splice(entries_.begin(), entries_, found->second);
    return found->second->routine;
  }

  // If another thread got there first, gives its routine.
  RoutinePtr add(Digest key, RoutinePtr routine, size_t weight) {
    std::list<Entry> fresh{{key, std::move(routine), weight}};
    std::list<Entry> dropped;
    const std::lock_guard lock(mutex_);
    const auto [place, added] = index_.try_emplace(key, fresh.begin());
    if (!added) return place->second->routine;
    entries_.splice(entries_.begin(), fresh);
    weight_ += weight;
    while (weight_ > kMostInstructions && entries_.size() > 1) {
      weight_ -= entries_.back().weight;
      index_.erase(entries_.back().key);
      dropped.splice(dropped.end(), entries_, std::prev(entries_.end()));
    }
    return entries_.front().routine;
  }

 private:
  struct Entry {
    Digest key;
    RoutinePtr routine;
    size_t weight;
  };

  std::mutex mutex_;
  std::list<Entry> entries_;
  std::unordered_map<Digest, std::list<Entry>::iterator, Digest::Hasher> index_;
  size_t weight_ = 0;
};

ir::Program buildProgram(FunctionRef<void()> build) {
  ir::Builder builder;
  build();
  return builder.finish();
}

}  // namespace

RoutinePtr findRoutine(Digest key, const char* name, FunctionRef<void()> build) {
  // Never destroyed: a queue may still be at work when the process exits.
  static RoutineCache& cache = *new RoutineCache;
  if (RoutinePtr routine = cache.find(key)) return routine;
  const ir::Program program = buildProgram(build);
  const size_t weight = program.instructions.size() + kOverheadInstructions;
  return cache.add(key, Routine::create(program, name), weight);
}

}  // namespace swivel::shader
