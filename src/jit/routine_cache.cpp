#include "jit/routine_cache.hpp"

#include <algorithm>

#include "ir/builder.hpp"

namespace swivel::jit {
namespace {

// An instruction takes about 150 bytes with its plan, step and code, so this is some 75 MB.
constexpr size_t kSpareInstructions = 500'000;
// Never destroyed: a queue may still be at work when the process exits.
RoutineCache& sharedCache = *new RoutineCache(kSpareInstructions);

// What a routine takes apart from its instructions, in their size.
size_t weightOf(const CachedRoutine& entry) {
  constexpr size_t kOverhead = 100;
  return entry.instructions + kOverhead;
}

ir::Program buildProgram(FunctionRef<void()> build) {
  ir::Builder builder;
  build();
  return builder.finish();
}

}  // namespace

CachedRoutinePtr RoutineCache::find(Digest key) {
  const std::lock_guard lock(mutex_);
  const auto found = index_.find(key);
  return found == index_.end() ? nullptr : found->second.lock();
}

CachedRoutinePtr RoutineCache::findOrBuild(Digest key, const char* name, Routine::Start start,
                                           FunctionRef<void()> build) {
  if (CachedRoutinePtr entry = find(key)) return entry;
  const ir::Program program = buildProgram(build);
  const auto calls = size_t(std::ranges::count(program.instructions, ir::Op::Call, &ir::Instruction::op));
  return add(key, std::make_shared<CachedRoutine>(
                      CachedRoutine{Routine::create(program, name, start), program.instructions.size(), calls}));
}

// If another thread got there first, gives its entry.
CachedRoutinePtr RoutineCache::add(Digest key, CachedRoutinePtr entry) {
  const std::lock_guard lock(mutex_);
  std::weak_ptr<const CachedRoutine>& indexed = index_[key];
  if (CachedRoutinePtr first = indexed.lock()) return first;
  indexed = entry;
  newest_.push_back(entry);
  newestInstructions_ += weightOf(*entry);
  for (; newestInstructions_ > spareInstructions_ && newest_.size() > 1; newest_.pop_front())
    newestInstructions_ -= weightOf(*newest_.front());
  if (index_.size() > 2 * sizeAfterPurge_) {
    std::erase_if(index_, [](const auto& pair) { return pair.second.expired(); });
    sizeAfterPurge_ = index_.size();
  }
  return entry;
}

RoutinePtr findRoutine(Digest key, const char* name, FunctionRef<void()> build) {
  return routineOf(sharedCache.findOrBuild(key, name, Routine::Start::Cold, build));
}

}  // namespace swivel::jit
