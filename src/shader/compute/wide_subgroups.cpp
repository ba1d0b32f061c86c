#include "shader/compute/wide_subgroups.hpp"

#include <algorithm>
#include <cassert>
#include <new>
#include <span>
#include <utility>

#include "base/geometry.hpp"
#include "shader/subgroup_size.hpp"

namespace swivel::shader::compute {
namespace {

struct alignas(64) Part : SubgroupPart {
  enum class Status : uint8_t { Runnable, AtOperation, AtBarrier, Ended };

  Status status;
  uint32_t resumeAt;

  std::span<const uint32_t> where() const { return {position, positionLength}; }
};
using Status = Part::Status;

// Completes the earliest operation that any part waits at. The others have passed it by, since no part can go back.
bool completeOperation(std::span<Part> parts) {
  const Part* earliest = nullptr;
  for (const Part& part : parts) {
    if (part.status != Status::AtOperation) continue;
    if (earliest == nullptr || std::ranges::lexicographical_compare(part.where(), earliest->where())) earliest = &part;
  }
  if (earliest == nullptr) return false;
  uint32_t present = 0;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (parts[i].status == Status::AtOperation && std::ranges::equal(parts[i].where(), earliest->where()))
      present |= 1U << i;
  }
  for (size_t to = 0; to < parts.size(); ++to) {
    if ((present >> to & 1) == 0) continue;
    for (size_t from = 0; from < parts.size(); ++from) parts[to].received[from] = parts[from].offered;
    parts[to].present = present;
    parts[to].status = Status::Runnable;
  }
  return true;
}

// Its state is the Parts, then each one's own state.
class WideSubgroupRoutine final : public jit::Routine {
 public:
  WideSubgroupRoutine(jit::RoutinePtr part, const WorkgroupLayout& layout)
      : part_(std::move(part)),
        partBytes_(alignUp(part_->stateBytes(), alignof(Part))),
        parts_(layout.partsPerSubgroup),
        partsInWorkgroup_(divideRoundingUp(layout.invocations, ir::kLanes)) {}

  void run(const jit::Arguments&) const override { assert(false); }
  size_t stateBytes() const override { return parts_ * (sizeof(Part) + partBytes_); }
  Tier tier() const override { return part_->tier(); }
  const std::string& shader() const override { return part_->shader(); }

  uint32_t step(const jit::Arguments& arguments, std::byte* state, uint32_t resumeAt) const override {
    const std::span<Part> parts(reinterpret_cast<Part*>(state), parts_);
    if (resumeAt == 0) start(parts, uint32_t(arguments[kSubgroup]));
    do {
      for (size_t i = 0; i < parts.size(); ++i) {
        if (!advance(parts[i], arguments, state + parts.size_bytes() + i * partBytes_)) return 1;
      }
    } while (completeOperation(parts));
    uint32_t waiting = 0;
    for (Part& part : parts) {
      if (part.status != Status::AtBarrier) continue;
      part.status = Status::Runnable;
      ++waiting;
    }
    return waiting;
  }

 private:
  void start(std::span<Part> parts, uint32_t subgroup) const {
    for (uint32_t i = 0; i < parts_; ++i) {
      Part& part = *new (&parts[i]) Part{};
      part.index = subgroup * parts_ + i;
      if (part.index >= partsInWorkgroup_) part.status = Status::Ended;
    }
  }

  // Returns false if the part was preempted.
  bool advance(Part& part, jit::Arguments arguments, std::byte* state) const {
    if (part.status != Status::Runnable) return true;
    arguments[kSubgroup] = jit::argument(static_cast<SubgroupPart*>(&part));
    part.positionLength = 0;
    part.resumeAt = part_->step(arguments, state, part.resumeAt);
    if (reinterpret_cast<const GroupRun*>(arguments[kGroupRun])->syncBudget < 0) return false;
    part.status = part.resumeAt == 0         ? Status::Ended
                  : part.positionLength != 0 ? Status::AtOperation
                                             : Status::AtBarrier;
    return true;
  }

  jit::RoutinePtr part_;
  size_t partBytes_;
  uint32_t parts_;
  uint32_t partsInWorkgroup_;
};

}  // namespace

jit::RoutinePtr wideSubgroupRoutine(jit::RoutinePtr part, const WorkgroupLayout& layout) {
  return std::make_shared<WideSubgroupRoutine>(std::move(part), layout);
}

}  // namespace swivel::shader::compute
