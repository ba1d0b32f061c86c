#include "jit/interleave.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "base/function_ref.hpp"

namespace swivel::jit {
namespace {

using namespace ir;

constexpr uint32_t kSlotsPerCycle = 3;
constexpr Id kLongestRegion = 512;
// How many varying values to keep alive at once. They fit 32 full-width registers, with room left for constants.
constexpr uint32_t kRegisters = 24;
// With room for fewer varying values than this, interleaving only adds spills.
constexpr uint32_t kFewestRegisters = 8;

// List scheduling from the bottom up, so that nothing is made long before it is needed.
class Region {
 public:
  Region(const Plan& plan, Id first, Id end) : plan_(plan), first_(first), nodes_(end - first) {
    for (Id id = first; id < end; ++id) {
      forEachInput(id, [&](Id input) {
        at(id).earliest = std::max(at(id).earliest, at(input).earliest + at(input).latency);
        ++at(input).waitingUses;
      });
      at(id).latency = latencyOf(plan, id) * kSlotsPerCycle;
      if (plan.values[id].last >= end) keepAlive(id);
    }
    for (Id id = first; id < end; ++id)
      if (at(id).waitingUses == 0) ready_.push_back(id);
  }

  void schedule(std::span<Id> order) {
    for (size_t place = order.size(); place-- > 0;) {
      const auto best = alive_ >= kRegisters ? std::max_element(ready_.begin(), ready_.end())
                                             : std::min_element(ready_.begin(), ready_.end(),
                                                                [&](Id a, Id b) { return urgency(a) < urgency(b); });
      order[place] = *best;
      ready_.erase(best);
      take(order[place]);
    }
  }

 private:
  // Times are in slots.
  struct Node {
    uint32_t latency = 0;
    // Counted from the start.
    uint32_t earliest = 0;
    // Counted from the end.
    uint32_t due = 0;
    uint32_t waitingUses = 0;
    bool alive = false;
  };

  Node& at(Id id) { return nodes_[id - first_]; }
  uint32_t registersOf(Id id) const { return plan_.uniformity.isUniform(id) ? 0 : bitWidth(plan_.at(id).type) / 32; }

  void forEachInput(Id id, FunctionRef<void(Id)> visit) const {
    for (const Id operand : operandsOf(plan_.at(id)))
      if (operand >= first_) visit(operand);
  }

  // Least first: whatever stalls least, and then whatever ends the longest chain.
  std::tuple<uint32_t, Id, Id> urgency(Id id) { return {std::max(at(id).due, now_), ~at(id).earliest, ~id}; }

  void keepAlive(Id id) {
    if (!at(id).alive) alive_ += registersOf(id);
    at(id).alive = true;
  }

  void take(Id id) {
    now_ = std::max(now_, at(id).due) + 1;
    if (at(id).alive) alive_ -= registersOf(id);
    forEachInput(id, [&](Id input) {
      keepAlive(input);
      at(input).due = std::max(at(input).due, now_ + at(input).latency);
      if (--at(input).waitingUses == 0) ready_.push_back(input);
    });
  }

  const Plan& plan_;
  Id first_;
  std::vector<Node> nodes_;
  std::vector<Id> ready_;
  uint32_t now_ = 0;
  uint32_t alive_ = 0;
};

bool mayMove(const Instruction& instruction) {
  return (isPure(instruction) && !isLeaf(instruction.op)) || isLoadOf(instruction, Memory::Mutable);
}

// A smaller register file must spill. That pays where a region would wait for divisions and square roots.
bool isWorthSpilling(const Plan& plan, Id first, Id end) {
  constexpr Id kInstructionsEach = 24;
  Id slow = 0;
  for (Id id = first; id < end; ++id)
    slow += (plan.at(id).op == Op::FDiv || plan.at(id).op == Op::Sqrt) && !plan.uniformity.isUniform(id);
  return slow * kInstructionsEach > end - first;
}

}  // namespace

uint32_t latencyOf(const Plan& plan, Id id) {
  const Op op = plan.at(id).op;
  switch (op) {
    case Op::Sqrt: return 15;
    case Op::FDiv: return 11;
    case Op::Load: return plan.kindOf(id).addressing >= Addressing::Indexed ? 35 : 7;
    case Op::Bitcast: return 0;
    case Op::Mul:
    case Op::FMul:
    case Op::Fma: return 4;
    case Op::Select: return 3;
    default: return has(op, kComparison | kConversion | kCrossLane) ? 3 : 2;
  }
}

std::vector<Id> programOrder(const Plan& plan) {
  std::vector<Id> order(plan.size());
  std::iota(order.begin(), order.end(), 0);
  return order;
}

std::vector<Id> interleave(const Plan& plan, const Target& target) {
  const uint32_t registers = target.registerFileBytes() / kRegisterBytes;
  std::vector<Id> order = programOrder(plan);
  for (Id first = 0; first < plan.size() && registers >= kFewestRegisters;) {
    Id end = first;
    while (end < plan.size() && end - first < kLongestRegion && mayMove(plan.at(end))) ++end;
    if (end != first && (registers >= kRegisters || isWorthSpilling(plan, first, end)))
      Region(plan, first, end).schedule({&order[first], end - first});
    first = std::max(end, first + 1);
  }
  return order;
}

}  // namespace swivel::jit
