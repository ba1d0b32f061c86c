#include "shader/compute/traced_routine.hpp"

#include <algorithm>
#include <map>
#include <mutex>

#include "shader/symbols.hpp"

namespace swivel::shader::compute {
namespace {

Symbols symbolsFor(const Shader& shader, std::array<uint32_t, 3> globalId) {
  Symbols symbols = *shader.info().symbols;
  for (uint32_t axis = 0; axis < 3; ++axis)
    symbols.chosen.push_back({spv::BuiltInGlobalInvocationId, axis, globalId[axis]});
  return symbols;
}

class TracedRoutine final : public jit::Routine {
 public:
  TracedRoutine(InvocationTrace& trace, const Shader& shader, jit::RoutinePtr plain, FunctionRef<void()> build)
      : trace_(trace), layout_(shader), plain_(std::move(plain)), probed_(symbolsFor(shader, trace.globalId), build) {}

  size_t stateBytes() const override { return std::max(plain_->stateBytes(), probed_.routine().stateBytes()); }
  Tier tier() const override { return plain_->tier(); }
  const std::string& shader() const override { return plain_->shader(); }

  void run(const jit::Arguments& arguments) const override {
    const std::optional<uint32_t> position = positionOfTracedGroup(arguments);
    if (!position) return plain_->run(arguments);
    // Probes are slow, so they get only the workgroups of one subgroup.
    const uint32_t length = groupsRunBy(arguments);
    const uint32_t first = *position - *position % layout_.groupsPerSubgroup;
    const uint32_t end = std::min(length, first + layout_.groupsPerSubgroup);
    runPart(*plain_, arguments, 0, first);
    trace_.recording.during([&] { runPart(probed_.routine(), arguments, first, end); });
    runPart(*plain_, arguments, end, length);
  }

  // The subgroups of a workgroup take turns, perhaps on several threads, and only one of them has the lane.
  uint32_t step(const jit::Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    if (!positionOfTracedGroup(arguments)) return plain_->step(arguments, state, resumeAt);
    const std::lock_guard lock(mutex_);
    trace_.recording.followed = resumeAt == 0 ? 0 : followed_[state];
    trace_.recording.during([&] { resumeAt = probed_.routine().step(arguments, state, resumeAt); });
    followed_[state] = trace_.recording.followed;
    return resumeAt;
  }

 private:
  static const GroupRun& groupsOf(const jit::Arguments& arguments) {
    return *reinterpret_cast<const GroupRun*>(arguments[kGroupRun]);
  }

  uint32_t groupsRunBy(const jit::Arguments& arguments) const {
    const uint32_t length = groupsOf(arguments).length;
    return layout_.loopsOverGroups() ? length : std::min(length, layout_.groupsPerSubgroup);
  }

  std::optional<uint32_t> positionOfTracedGroup(const jit::Arguments& arguments) const {
    const auto along = [&](size_t axis) {
      return trace_.globalId[axis] / layout_.size[axis] - groupsOf(arguments).first[axis];
    };
    if (along(0) >= groupsRunBy(arguments) || along(1) != 0 || along(2) != 0) return {};
    return along(0);
  }

  static void runPart(const jit::Routine& routine, jit::Arguments arguments, uint32_t first, uint32_t end) {
    if (first == end) return;
    GroupRun part = groupsOf(arguments);
    part.first[0] += first;
    part.length = end - first;
    arguments[kGroupRun] = jit::argument(&part);
    routine.run(arguments);
  }

  InvocationTrace& trace_;
  WorkgroupLayout layout_;
  jit::RoutinePtr plain_;
  texture::probe::ProbedRoutine probed_;
  mutable std::mutex mutex_;
  // For each suspended call, by its state.
  mutable std::map<const std::byte*, uint32_t> followed_;
};

}  // namespace

jit::RoutinePtr tracedRoutine(InvocationTrace& trace, const Shader& shader, jit::RoutinePtr plain,
                              FunctionRef<void()> build) {
  return std::make_shared<TracedRoutine>(trace, shader, std::move(plain), build);
}

}  // namespace swivel::shader::compute
