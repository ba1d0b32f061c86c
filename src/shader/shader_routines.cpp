#include "shader/shader_routines.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

#include "base/settings.hpp"

namespace swivel::shader {
namespace {

using std::chrono::nanoseconds;
using Start = jit::Routine::Start;

// The profiling period: run time counts towards specialisation for this long, which bounds how many variants can be hot
// at once.
constexpr std::chrono::seconds kProfilingPeriod{2};
// The most specialised routines that a shader keeps while they are idle, or builds without profiling first.
constexpr size_t kMaxIdleVariants = 16;

// Beyond this many routines, new ones skip the interpreter. Such an application uses most of them in every frame, so
// they would all tier up in the same frame and stall it.
constexpr size_t kManyRoutines = 64;
std::atomic<size_t> keptRoutines = 0;
bool holdsManyRoutines() { return keptRoutines.load(std::memory_order_relaxed) > kManyRoutines; }

// Lets pipelines with the same shaders share routines. It also retains a few megabytes of unused ones, for applications
// that recreate a pipeline. Never destroyed: a queue may still be running when the process exits.
jit::RoutineCache& cache = *new jit::RoutineCache(16'000);

// Specialisation threshold: 1 to 9 times the estimated build time. The jitter keeps equally hot variants from being
// built in the same frame, which limits building to about an eighth of the time.
nanoseconds thresholdOf(const jit::CachedRoutine& generic, Digest key) {
  constexpr size_t kInstructionsPerInlinedCall = 500;
  constexpr nanoseconds kCostPerInstruction{1'200};
  const nanoseconds cost = kCostPerInstruction * (generic.instructions + generic.calls * kInstructionsPerInlinedCall);
  return cost * (8 + key.high % 64) / 8;
}

}  // namespace

// One state of the shader, with one combination of formats and samplers.
class ShaderRoutines::Variant {
 public:
  Variant(Digest key, bool eager) : key(key), eager(eager) {}

  // Null until it has been built.
  const jit::CachedRoutinePtr* specialized() const {
    return ready_.load(std::memory_order_acquire) ? &routine_ : nullptr;
  }
  // Only the first call has an effect.
  void publish(const jit::CachedRoutinePtr& routine) {
    if (published_.test_and_set()) return;
    routine_ = routine;
    ready_.store(true, std::memory_order_release);
  }
  // Accumulates time spent in generic code. Returns true to exactly one caller, when it reaches the threshold.
  bool becomesHot(nanoseconds time, nanoseconds threshold) {
    // A call that is far longer than the previous one was probably descheduled.
    time = std::min(time, 4 * nanoseconds(latest_.exchange(time.count(), std::memory_order_relaxed)));
    const nanoseconds before{spent_.fetch_add(time.count(), std::memory_order_relaxed)};
    return before < threshold && before + time >= threshold;
  }

  const Digest key;
  const bool eager;
  // Whether it was used in this profiling period. Guarded by the shader's mutex.
  bool used = true;

 private:
  std::atomic<nanoseconds::rep> spent_ = 0;
  std::atomic<nanoseconds::rep> latest_ = 0;
  std::atomic_flag published_;
  std::atomic<bool> ready_ = false;
  jit::CachedRoutinePtr routine_;
};

// Runs the generic routine and times it, until the variant has a specialised one.
class ShaderRoutines::ProfiledRoutine final : public jit::Routine {
 public:
  ProfiledRoutine(jit::CachedRoutinePtr generic, std::shared_ptr<Variant> variant, const char* name,
                  const texture::Bindings& bound, Build build)
      : generic_(std::move(generic)),
        variant_(std::move(variant)),
        threshold_(thresholdOf(*generic_, variant_->key)),
        name_(name),
        bound_(bound),
        build_(std::move(build)) {}

  void run(const jit::Arguments& arguments) const override {
    if (const jit::CachedRoutinePtr* specialized = variant_->specialized())
      return (*specialized)->routine->run(arguments);
    const Clock::time_point start = Clock::now();
    generic_->routine->run(arguments);
    countTimeSince(start);
  }

  // The caller has sized the state for the generic routine, so a routine that yields never switches.
  size_t stateBytes() const override { return generic_->routine->stateBytes(); }
  uint32_t step(const jit::Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    const Clock::time_point start = Clock::now();
    const uint32_t next = generic_->routine->step(arguments, state, resumeAt);
    countTimeSince(start);
    return next;
  }

  Tier tier() const override { return generic_->routine->tier(); }
  const std::string& shader() const override { return generic_->routine->shader(); }

 private:
  void countTimeSince(Clock::time_point start) const try {
    if (variant_->becomesHot(Clock::now() - start, threshold_))
      variant_->publish(cache.findOrBuild(variant_->key, name_, Start::Warm, [&] { build_(bound_); }));
  } catch (const std::bad_alloc&) {
    // The generic routine carries on.
  }

  jit::CachedRoutinePtr generic_;
  std::shared_ptr<Variant> variant_;
  nanoseconds threshold_;
  const char* name_;
  texture::Bindings bound_;
  Build build_;
};

ShaderRoutines::~ShaderRoutines() { keptRoutines -= kept_.size(); }

jit::RoutinePtr ShaderRoutines::find(Digest state, const char* name, const texture::Bindings& bound, Build build) {
  jit::RoutinePtr routine = findVariant(state, name, bound, std::move(build));
  isUsed_.store(true, std::memory_order_relaxed);
  return routine;
}

jit::RoutinePtr ShaderRoutines::findVariant(Digest state, const char* name, const texture::Bindings& bound,
                                            Build build) {
  const uint32_t* const holes = info_.writesMemory ? bound.holes : nullptr;
  const Digest genericKey = digestOf(holes ? digestOf("holes", state) : state, info_.digest);
  const auto generic = [&] { return findAndKeep(genericKey, name, [&] { build({.holes = holes}); }); };
  if (info_.imageBindings.empty()) return jit::routineOf(generic());

  std::shared_ptr<Variant> variant = variantOf(texture::specializationKey(info_.imageBindings, bound, genericKey));
  if (const jit::CachedRoutinePtr* specialized = variant->specialized()) return jit::routineOf(*specialized);
  if (!variant->eager) return std::make_shared<ProfiledRoutine>(generic(), std::move(variant), name, bound, build);
  const jit::CachedRoutinePtr specialized = cache.findOrBuild(variant->key, name, Start::Cold, [&] { build(bound); });
  variant->publish(specialized);
  return jit::routineOf(specialized);
}

jit::RoutinePtr ShaderRoutines::findFixedFunction(Digest key, const char* name, FunctionRef<void()> build) {
  return jit::routineOf(findAndKeep(key, name, build));
}

jit::CachedRoutinePtr ShaderRoutines::findAndKeep(Digest key, const char* name, FunctionRef<void()> build) {
  std::unique_lock lock(mutex_);
  if (const auto found = kept_.find(key); found != kept_.end()) return found->second;
  lock.unlock();
  jit::CachedRoutinePtr routine = cache.findOrBuild(key, name, holdsManyRoutines() ? Start::Warm : Start::Cold, build);
  lock.lock();
  keptRoutines += kept_.try_emplace(key, routine).second;
  return routine;
}

std::shared_ptr<ShaderRoutines::Variant> ShaderRoutines::variantOf(Digest key) {
  const std::lock_guard lock(mutex_);
  dropIdleVariants();
  if (const auto found = variants_.find(key); found != variants_.end()) {
    found->second->used = true;
    return found->second;
  }
  const auto variant = std::make_shared<Variant>(key, specializesEagerly());
  if (const jit::CachedRoutinePtr shared = cache.find(key)) variant->publish(shared);
  variants_.emplace(key, variant);
  return variant;
}

// Skips profiling if SWIVEL_TIER forces a compiler, or if the routine yields and so cannot switch in mid-dispatch.
bool ShaderRoutines::specializesEagerly() const {
  const Tier tier = settings().tier;
  if (variants_.size() >= kMaxIdleVariants || tier == Tier::Interpret) return false;
  return tier != Tier::Auto || (info_.yields && !holdsManyRoutines());
}

void ShaderRoutines::dropIdleVariants() {
  const Clock::time_point now = Clock::now();
  if (now - periodStart_ < kProfilingPeriod) return;
  periodStart_ = now;
  size_t idle = 0;
  std::erase_if(variants_, [&](const auto& pair) {
    Variant& variant = *pair.second;
    return !variant.specialized() || (!std::exchange(variant.used, false) && ++idle > kMaxIdleVariants);
  });
}

}  // namespace swivel::shader
