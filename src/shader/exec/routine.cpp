#include "shader/exec/routine.hpp"

#include <fmt/core.h>

#include <atomic>
#include <condition_variable>
#include <mutex>

#include "base/log.hpp"
#include "base/parallel.hpp"
#include "shader/exec/background.hpp"
#include "shader/exec/interpreter.hpp"
#include "shader/exec/machine_code.hpp"
#include "shader/exec/scratch.hpp"

namespace swivel::shader {
namespace {

// A routine has earned its compile when interpreting it has taken about a third as long. The unit is an interpreter
// step.
constexpr int64_t kCompileCost = 2'000'000;
constexpr int64_t kCompileCostPerInstruction = 5'000;

constexpr std::chrono::milliseconds kLongestLoan{4};
constexpr int kMostLoans = 75;

constexpr size_t kMostStackBytes = 8192;

int64_t stepsToEarnCompile(const Plan& plan) {
  constexpr int64_t kCostOfEachLaneApart = 6;
  int64_t cost = 1;
  for (ir::Id id = 0; id < plan.size(); ++id)
    cost += ir::accessesMemory(plan.at(id).op) && plan.kindOf(id).addressing >= ir::Addressing::Indexed
                ? kCostOfEachLaneApart
                : 1;
  return (kCompileCost + kCompileCostPerInstruction * plan.size()) * (plan.size() + 1) / cost;
}

// Perf adds up the routines that share a name.
std::string numbered(const std::string& name) {
  static std::atomic<uint32_t> count = 0;
  return fmt::format("{}#{}", name, ++count);
}

class TieredRoutine final : public Routine, public std::enable_shared_from_this<TieredRoutine> {
 public:
  TieredRoutine(const ir::Program& program, const std::string& name, Tier tier)
      : name_(numbered(name)),
        plan_(program),
        interpreter_(plan_),
        workToCompile_(tier == Tier::Auto ? stepsToEarnCompile(plan_) : 0) {
    if (logs(LogLevel::Debug)) log(LogLevel::Debug, fmt::format("routine {}\n{}", name_, ir::toText(plan_.program)));
    if (tier == Tier::Compile) compile();
  }

  void run(const Arguments& arguments) const override {
    const jit::EntryPoint entry = entry_.load(std::memory_order_acquire);
    if (entry && plan_.program.frameBytes <= kMostStackBytes) {
      alignas(64) std::byte frame[kMostStackBytes];
      entry(arguments.data(), frame, 0, jit::runStep);
    } else {
      const Scratch memory(stateBytes());
      step(arguments, memory.data(), 0);
    }
  }

  size_t stateBytes() const override { return plan_.memoryBytes(); }

  uint32_t step(const Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    const jit::EntryPoint entry = entry_.load(std::memory_order_acquire);
    if (resumeAt == 0 ? entry != nullptr : (resumeAt & jit::kCompiledResume) != 0)
      return entry(arguments.data(), state, resumeAt, jit::runStep);
    const Interpreter::Outcome outcome = interpreter_.run(arguments, state, resumeAt);
    count(int64_t(outcome.work));
    return outcome.resumeAt;
  }

  bool isCompiled() const override { return entry_.load() != nullptr; }

 private:
  void count(int64_t work) const {
    if (compiling_.load(std::memory_order_relaxed)) return lendCpu();
    if (workToCompile_.load(std::memory_order_relaxed) <= 0) return;
    const int64_t before = workToCompile_.fetch_sub(work, std::memory_order_relaxed);
    if (before <= 0 || before > work) return;
    runInBackground([weak = weak_from_this()] {
      if (const auto routine = weak.lock()) routine->compile();
    });
  }

  // The workers fill every CPU, and interpreting achieves little: so one of them stands aside for the compiler. It soon
  // comes back, in case the others are waiting for its task, and gives up on a compile that drags on.
  void lendCpu() const {
    if (workerCount() == 1 || loans_ >= kMostLoans || lending_.exchange(true)) return;
    std::unique_lock lock(mutex_);
    finished_.wait_for(lock, kLongestLoan, [&] { return !compiling_; });
    ++loans_;
    lending_ = false;
  }

  void compile() const {
    compiling_ = true;
    code_ = machineCodeFor(plan_, name_);
    if (code_) entry_.store(code_->entry, std::memory_order_release);
    const std::lock_guard lock(mutex_);
    compiling_ = false;
    finished_.notify_one();
  }

  std::string name_;
  Plan plan_;
  Interpreter interpreter_;
  mutable std::atomic<int64_t> workToCompile_;
  mutable std::shared_ptr<const jit::Code> code_;
  mutable std::atomic<jit::EntryPoint> entry_ = nullptr;
  mutable std::atomic<bool> compiling_ = false;
  mutable std::atomic<bool> lending_ = false;
  mutable std::atomic<int> loans_ = 0;
  mutable std::mutex mutex_;
  mutable std::condition_variable finished_;
};

}  // namespace

RoutinePtr Routine::create(const ir::Program& program, const std::string& name) {
  return create(program, name, settings().tier);
}

RoutinePtr Routine::create(const ir::Program& program, const std::string& name, Tier tier) {
  return std::make_shared<TieredRoutine>(program, name, tier);
}

}  // namespace swivel::shader
