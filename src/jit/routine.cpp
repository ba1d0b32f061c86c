// When a routine moves up a tier.
#include "jit/routine.hpp"

#include <fmt/core.h>

#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "ir/passes.hpp"
#include "ir/text.hpp"
#include "jit/background.hpp"
#include "jit/interpreter/interpreter.hpp"
#include "jit/jam.hpp"
#include "jit/lane_patterns.hpp"
#include "jit/machine_code.hpp"
#include "jit/scratch.hpp"
#include "jit/timeout.hpp"

namespace swivel::jit {
namespace {

// An estimate, in nanoseconds.
struct CompileTime {
  int64_t fixed;
  int64_t perInstruction;
  int64_t of(const Plan& plan) const { return fixed + perInstruction * plan.size(); }
};
constexpr CompileTime kBaselineCost{60'000, 700};
constexpr CompileTime kCompileCost{12'000'000, 30'000};
constexpr int64_t kStepCost = 2;

// Tier-up thresholds. To the baseline: once interpreting has taken as long as assembling will. To LLVM: from the
// interpreter, after 1/3 of the compile time; from baseline code, whose time it cuts by up to a quarter, after 4 times
// it, or after twice it where LLVM's code is likely to be much faster.
constexpr int64_t kInterpretedDivisor = 3;
constexpr int64_t kBaselineMultiple = 4;
constexpr int64_t kEarlyMultiple = 2;
// One call of baseline code in this many is timed. A prime avoids aliasing with a pattern of calls.
constexpr uint32_t kCallsPerSample = 17;
// A longer call may have met a page fault or lost its CPU. It is not extrapolated, and the next is timed too.
constexpr std::chrono::microseconds kLongestTypicalCall{500};

constexpr size_t kMostStackBytes = 16 << 10;
// Beyond the interpreter's needs, for the baseline's work area and its temporary values.
constexpr size_t kSpareStateBytes = 4 << 10;

// How many interpreter steps take about this long.
int64_t stepsIn(int64_t nanoseconds, const Plan& plan) {
  constexpr int64_t kPerLaneAccessCost = 6;
  int64_t cost = 1;
  for (ir::Id id = 0; id < plan.size(); ++id)
    cost += ir::accessesMemory(plan.at(id).op) && plan.kindOf(id).addressing >= ir::Addressing::Indexed
                ? kPerLaneAccessCost
                : 1;
  return nanoseconds / kStepCost * (plan.size() + 1) / cost;
}

// Whether the routine rests on what only LLVM's code has: predicted accesses, inline atomics or a jammed loop.
bool gainsMuchFromLlvm(const Plan& plan) {
  constexpr ir::Id kInstructionsEach = 120;
  const LanePatterns patterns(plan);
  ir::Id faster = 0;
  for (ir::Id id = 0; id < plan.size(); ++id)
    faster += patterns.ofAccess(id) || (plan.at(id).op == ir::Op::Atomic && (plan.at(id).flags & ir::kUnshared) != 0);
  return faster * kInstructionsEach > plan.size() || jamLoops(plan, activeTarget());
}

// Counts down from many threads, and tells just one of them when it has run out.
class Countdown {
 public:
  void set(int64_t amount) { left_.store(amount, std::memory_order_relaxed); }
  bool remains() const { return left_.load(std::memory_order_relaxed) > 0; }
  bool runsOutWith(int64_t amount) {
    if (!remains()) return false;
    const int64_t before = left_.fetch_sub(amount, std::memory_order_relaxed);
    return before > 0 && before <= amount;
  }

 private:
  std::atomic<int64_t> left_ = 0;
};

// Frees a CPU for the compiler by pausing one interpreting worker. Pauses are short, because other workers may be
// waiting for its task, and limited in number, because a compile may be long.
class WorkerThrottle {
 public:
  void begin() { active_ = true; }
  void end() {
    const std::lock_guard lock(mutex_);
    active_ = false;
    ended_.notify_one();
  }
  void pauseIfActive() {
    if (!active_.load(std::memory_order_relaxed)) return;
    if (workerCount() == 1 || pauses_ >= kMostPauses || hasPausedWorker_.exchange(true)) return;
    std::unique_lock lock(mutex_);
    ended_.wait_for(lock, kLongestPause, [&] { return !active_; });
    ++pauses_;
    hasPausedWorker_ = false;
  }

 private:
  static constexpr std::chrono::milliseconds kLongestPause{4};
  static constexpr int kMostPauses = 75;

  std::atomic<bool> active_ = false;
  std::atomic<bool> hasPausedWorker_ = false;
  std::atomic<int> pauses_ = 0;
  std::mutex mutex_;
  std::condition_variable ended_;
};

// Unique, because perf merges routines that share a name.
std::string numbered(const std::string& name) {
  static std::atomic<uint32_t> count = 0;
  return fmt::format("{}#{}", name, ++count);
}

class TieredRoutine final : public Routine, public std::enable_shared_from_this<TieredRoutine> {
 public:
  TieredRoutine(ir::Program lowered, const std::string& name, Tier tier, Start start)
      : name_(numbered(name)), plan_(std::move(lowered)) {
    if (logs(LogLevel::Debug)) log(LogLevel::Debug, fmt::format("routine {}\n{}", name_, ir::toText(plan_.program)));
    if (tier == Tier::Auto && start == Start::Cold) stepsToWarmUp_.set(stepsIn(kBaselineCost.of(plan_), plan_));
    if (tier == Tier::Auto && start == Start::Warm) warmUp();
    if (tier == Tier::Compile) compile();
    if (tier >= Tier::Baseline && !compiledCode_) assemble();
    if (this->tier() == Tier::Interpret) interpreter_.emplace(plan_);
  }

  void run(const Arguments& arguments) const override {
    alignas(64) std::byte stack[kMostStackBytes];
    if (const optimizer::EntryPoint entry = entry_.load(std::memory_order_acquire)) {
      // Of the registers, code without a Yield uses only the first, for stores that are guarded off.
      if (plan_.program.frameBytes + ir::kRegisterBytes <= sizeof stack)
        return void(entry(arguments.data(), stack, 0, optimizer::runStep));
    } else if (const BaselineCode* code = baseline_.load(std::memory_order_acquire)) {
      if (code->memoryBytes() <= sizeof stack) return void(runBaseline(*code, arguments, stack, 0));
    }
    const Scratch memory(stateBytes());
    step(arguments, memory.data(), 0);
  }

  size_t stateBytes() const override { return plan_.memoryBytes() + kSpareStateBytes; }

  uint32_t step(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    const auto belongsTo = [&](bool ready, uint32_t tag) { return resumeAt == 0 ? ready : (resumeAt & tag) != 0; };
    const optimizer::EntryPoint entry = entry_.load(std::memory_order_acquire);
    if (belongsTo(entry, optimizer::kCompiledResume))
      return entry(arguments.data(), state, resumeAt, optimizer::runStep);
    const BaselineCode* code = baseline_.load(std::memory_order_acquire);
    if (belongsTo(code, kBaselineResume)) return runBaseline(*code, arguments, state, resumeAt);
    return interpret(arguments, state, resumeAt);
  }

  Tier tier() const override {
    return entry_.load() ? Tier::Compile : baseline_.load() ? Tier::Baseline : Tier::Interpret;
  }

 private:
  // Neither of these is inlined, so that step() can jump straight to compiled code.
  [[gnu::noinline]] uint32_t interpret(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const {
    assert(interpreter_ && "a routine that starts on a higher tier is never interpreted");
    const auto [next, steps] = interpreter_->run(arguments, state, resumeAt);
    if (stepsToWarmUp_.runsOutWith(int64_t(steps))) warmUp();
    if (stepsToCompile_.runsOutWith(int64_t(steps))) compileInBackground();
    throttle_.pauseIfActive();
    return next;
  }

  [[gnu::noinline]] uint32_t runBaseline(const BaselineCode& code, const Arguments& arguments, std::byte* state,
                                         uint32_t at) const {
    thread_local uint32_t calls = 0;
    if (!timeToCompile_.remains() || ++calls % kCallsPerSample != 0) return code.run(arguments.data(), state, at);
    const auto start = std::chrono::steady_clock::now();
    const uint32_t next = code.run(arguments.data(), state, at);
    const std::chrono::nanoseconds time = std::chrono::steady_clock::now() - start;
    const bool isLong = time > kLongestTypicalCall;
    if (isLong) --calls;
    if (timeToCompile_.runsOutWith(time.count() * (isLong ? 1 : kCallsPerSample))) passBaselineThreshold();
    return next;
  }

  void passBaselineThreshold() const try {
    const int64_t rest = lateThreshold_.exchange(0);
    rest == 0 || gainsMuchFromLlvm(plan_) ? compileInBackground() : timeToCompile_.set(rest);
  } catch (const std::bad_alloc&) {
    // The present tier carries on.
  }

  // Moves to the baseline, and sets the threshold for LLVM. Code in the disk cache costs far less than a compile.
  void warmUp() const try {
    constexpr int64_t kLoadCost = 2'000'000;
    const bool isAssembled = assemble();
    if (!llvmMayCompile(plan_)) return;
    const int64_t cost = isCompiledOnDisk(plan_) ? kLoadCost : kCompileCost.of(plan_);
    lateThreshold_ = cost * (kBaselineMultiple - kEarlyMultiple);
    isAssembled ? timeToCompile_.set(cost * kEarlyMultiple)
                : stepsToCompile_.set(stepsIn(cost / kInterpretedDivisor, plan_));
  } catch (const std::bad_alloc&) {
    // The present tier carries on.
  }

  bool assemble() const {
    std::unique_ptr<const BaselineCode> code = baselineCodeFor(plan_, name_);
    if (!code || code->memoryBytes() > stateBytes()) return false;
    baselineCode_ = std::move(code);
    baseline_.store(baselineCode_.get(), std::memory_order_release);
    return true;
  }

  void compileInBackground() const try {
    const auto job = [weak = weak_from_this()] {
      if (const auto routine = weak.lock()) routine->compile();
    };
    runInBackground(job, tier() == Tier::Baseline ? Priority::Low : Priority::Normal);
  } catch (const std::bad_alloc&) {
    // The present tier carries on.
  }

  void compile() const {
    throttle_.begin();
    compiledCode_ = compiledCodeFor(plan_, name_);
    if (compiledCode_) entry_.store(compiledCode_->entry, std::memory_order_release);
    throttle_.end();
  }

  std::string name_;
  Plan plan_;
  // Absent if the routine starts on a higher tier.
  std::optional<Interpreter> interpreter_;
  // Each is published by the atomic after it.
  mutable std::unique_ptr<const BaselineCode> baselineCode_;
  mutable std::atomic<const BaselineCode*> baseline_ = nullptr;
  mutable std::shared_ptr<const optimizer::Code> compiledCode_;
  mutable std::atomic<optimizer::EntryPoint> entry_ = nullptr;

  mutable Countdown stepsToWarmUp_;
  mutable Countdown stepsToCompile_;
  mutable Countdown timeToCompile_;
  // What is left to run after the early threshold, or 0 once that has been passed.
  mutable std::atomic<int64_t> lateThreshold_ = 0;
  mutable WorkerThrottle throttle_;
};

Tier chosenTier() {
  static std::atomic_flag warned;
  const Tier tier = settings().tier;
  if (tier == Tier::Baseline && !hasBaseline() && !warned.test_and_set()) {
    log(LogLevel::Warning, fmt::format("the CPU level {} has no baseline tier, so under SWIVEL_TIER=baseline shaders "
                                       "are interpreted; use auto or compile",
                                       nameOf(activeIsa())));
  }
  return tier;
}

}  // namespace

RoutinePtr Routine::create(const ir::Program& program, const std::string& name, Start start) {
  return create(program, name, chosenTier(), start);
}

RoutinePtr Routine::create(const ir::Program& program, const std::string& name, Tier tier, Start start) {
  if (!needsDeadline(program)) {
    const std::shared_ptr<Routine> routine = std::make_shared<TieredRoutine>(ir::lower(program), name, tier, start);
    routine->shader_ = program.shader;
    return routine;
  }
  // Lowering may enlarge the frame.
  const ir::Program lowered = ir::lower(program, ir::IdleLoops::Keep);
  return withDeadline(std::make_shared<TieredRoutine>(ir::addDeadlineChecks(lowered), name, tier, start),
                      lowered.frameBytes, program.shader);
}

}  // namespace swivel::jit
