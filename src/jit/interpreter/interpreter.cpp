#include "jit/interpreter/interpreter.hpp"

#include <atomic>
#include <cassert>

namespace swivel::jit {
namespace {

using namespace ir;

// Lives in the first register.
struct CallState {
  Arguments arguments;
  uint64_t frame;
  // Steps run again, less steps jumped over.
  int64_t extraSteps;
  const Step* stoppedAt;
};
static_assert(sizeof(CallState) <= kRegisterBytes);

CallState& callState(std::byte* registers) { return *std::launder(reinterpret_cast<CallState*>(registers)); }

const Step* parameter(const Step* step, std::byte* registers) {
  const uint64_t value = callState(registers).arguments[step->immediate];
  return produce<uint64_t>(step, registers, [&](uint32_t) { return value; });
}

const Step* frame(const Step* step, std::byte* registers) {
  const uint64_t address = callState(registers).frame + step->immediate;
  return produce<uint64_t>(step, registers, [&](uint32_t) { return address; });
}

const Step* jump(const Step* step, std::byte* registers) {
  const auto distance = int64_t(step->immediate);
  callState(registers).extraSteps -= distance - 1;
  return step + distance;
}

template <bool wanted>
const Step* jumpIf(const Step* step, std::byte* registers) {
  return (laneOf<uint32_t>(step, registers, 0, 0) != 0) == wanted ? jump(step, registers) : step + 1;
}

const Step* stop(const Step* step, std::byte* registers) {
  callState(registers).stoppedAt = step;
  return nullptr;
}

const Step* fence(const Step* step, std::byte*) {
  std::atomic_thread_fence(std::memory_order_seq_cst);
  return step + 1;
}

const Step* callHost(const Step* step, std::byte* registers) {
  const auto operand = [&](size_t index) { return laneOf<uint64_t>(step, registers, index, 0); };
  reinterpret_cast<HostFunction>(operand(0))(operand(1), operand(2), operand(3));
  return step + 1;
}

// Runs all the Stores of a row. Each has its size in place of a result, and its flags in place of a comparator.
const Step* storeRow(const Step* first, std::byte* registers) {
  const Step* last = first;
  while (last->operands[kComparator] == kRowContinues) ++last;
  for (uint32_t lane = 0; lane < kLanes; ++lane) {
    if (!takesPart(first, registers, lane)) continue;
    std::byte* to = addressOf(first, registers, lane);
    for (const Step* store = first; store <= last; to += store++->result) {
      const std::byte* from = registers + store->operands[kStored] + size_t{lane} * store->result;
      store->result == 4 ? std::memcpy(to, from, 4) : std::memcpy(to, from, 8);
    }
  }
  return last + 1;
}

bool isInRow(const Plan& plan, Id store) {
  const auto continues = [&](Id id) { return plan.at(id).op == Op::Store && plan.at(id).flags == kRowContinues; };
  return (continues(store) || continues(store - 1)) && plan.kindOf(store).addressing != Addressing::Uniform;
}

// Until it is patched, a jump holds the Id of the marker just before its target. Markers that do nothing get no
// handler.
Step translate(const Plan& plan, Id id) {
  const Instruction& instruction = plan.at(id);
  Step step{nullptr, plan.values[id].offset, {}, instruction.immediate};
  for (size_t i = 0; i < operandCount(instruction); ++i) step.operands[i] = plan.values[instruction.operands[i]].offset;
  const auto with = [&](Handler handler, uint64_t immediate) {
    return Step{handler, step.result, step.operands, immediate};
  };
  const auto copy = [&](uint32_t to, uint32_t from) {
    const Type type = plan.program.variables[instruction.immediate];
    return Step{to == from ? nullptr : findHandler({Op::Bitcast, type}), to, {from}};
  };
  switch (instruction.op) {
    case Op::Constant:
      if (instruction.type == Type::Bool) step.immediate = -step.immediate;
      break;
    case Op::Store:
      if (!isInRow(plan, id)) break;
      step.result = instruction.bytes;
      step.operands[kComparator] = instruction.flags;
      return with(storeRow, step.immediate);
    case Op::Parameter: return with(parameter, step.immediate);
    case Op::Frame: return with(frame, step.immediate);
    case Op::Fence: return with(ordersThreads(instruction) ? fence : nullptr, 0);
    case Op::Call: return with(callHost, 0);
    case Op::Yield: return with(stop, 0);
    case Op::Read: return copy(step.result, plan.variables[instruction.immediate].offset);
    case Op::Write: return copy(plan.variables[instruction.immediate].offset, step.operands[0]);
    case Op::If: return with(jumpIf<false>, plan.structure.regionEnd(id));
    case Op::Else: return with(plan.structure.regionEnd(id) == id + 1 ? nullptr : jump, plan.structure.regionEnd(id));
    case Op::EndLoop: return with(jump, plan.structure.constructOf(id));
    case Op::Break: return with(jumpIf<true>, plan.structure.regionEnd(Id(instruction.immediate)));
    case Op::Prefetch:
    case Op::EndIf:
    case Op::Block:
    case Op::EndBlock:
    case Op::Loop: return {};
    default: break;
  }
  step.handler = findHandler(plan.kindOf(id));
  assert(step.handler);
  return step;
}

}  // namespace

Interpreter::Interpreter(const Plan& plan) : frameBytes_(plan.program.frameBytes) {
  steps_.reserve(plan.size() + 1);
  std::vector<uint32_t> stepAfter(plan.size());
  std::vector<uint32_t> jumps;
  for (Id id = 0; id < plan.size(); ++id) {
    if (const Step step = translate(plan, id); step.handler) {
      if (isControl(plan.at(id).op) && plan.at(id).op != Op::Yield) jumps.push_back(uint32_t(steps_.size()));
      steps_.push_back(step);
    }
    stepAfter[id] = uint32_t(steps_.size());
  }
  steps_.push_back({stop});
  for (const uint32_t at : jumps) steps_[at].immediate = uint64_t{stepAfter[steps_[at].immediate]} - at;
}

Interpreter::Outcome Interpreter::run(const Arguments& arguments, std::byte* memory, uint32_t resumeAt) const {
  std::byte* const registers = memory + frameBytes_;
  const CallState* state = new (registers) CallState{arguments, argument(memory)};
  for (const Step* step = &steps_[resumeAt]; step;) step = step->handler(step, registers);
  const auto next = uint32_t(state->stoppedAt + 1 - steps_.data());
  return {next == steps_.size() ? 0 : next, uint64_t(int64_t{next} - resumeAt + state->extraSteps)};
}

}  // namespace swivel::jit
