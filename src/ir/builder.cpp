#include "ir/builder.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <new>
#include <stdexcept>
#include <utility>

#include "ir/expansion.hpp"
#include "ir/simplify.hpp"
#include "ir/step.hpp"

namespace swivel::ir {
namespace {

thread_local Builder* currentBuilder = nullptr;

constexpr size_t kExpectedInstructions = 1024;

size_t hashOf(const Instruction& instruction) {
  const auto words = std::bit_cast<std::array<uint64_t, 4>>(instruction);
  const uint64_t mixed = words[0] * 0x9e3779b97f4a7c15 + words[1] * 0xc2b2ae3d27d4eb4f + words[3];
  return (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93 >> 32;
}

// For value numbering: the latest of each set of equal instructions, in a hash table with open addressing.
class InstructionTable {
 public:
  // The entry of the instruction that equals `wanted`, or an empty one for it.
  Id& find(const std::vector<Instruction>& instructions, const Instruction& wanted) {
    if (2 * instructions.size() >= entries_.size()) grow(instructions);
    return probe(instructions, wanted);
  }

 private:
  Id& probe(const std::vector<Instruction>& instructions, const Instruction& wanted) {
    for (size_t at = hashOf(wanted);; ++at) {
      Id& entry = entries_[at & (entries_.size() - 1)];
      if (entry == kNoId || instructions[entry] == wanted) return entry;
    }
  }

  void grow(const std::vector<Instruction>& instructions) {
    std::vector<Id> old(std::bit_ceil(4 * std::max(instructions.size(), kExpectedInstructions)), kNoId);
    old.swap(entries_);
    for (const Id id : old)
      if (id != kNoId) probe(instructions, instructions[id]) = id;
  }

  std::vector<Id> entries_;
};

}  // namespace

struct Builder::State {
  struct Region {
    Id opener;
    size_t firstScoped;
    Id outerLoop;
    uint32_t breaks = 0;
  };
  // What a variable held at its latest Read or Write.
  struct Known {
    Id value = kNoId;
    Id access = kNoId;
  };

  Builder* outer = nullptr;
  Program program;
  InstructionTable table;
  std::vector<uint8_t> inScope;
  // The instructions in scope, leaves aside.
  std::vector<Id> scoped;
  std::vector<Region> regions;
  std::vector<Known> known;
  // The start of the innermost loop, or 0.
  Id loop = 0;
  // Mutable loads before this point may be stale.
  Id memoryChange = 0;

  Id append(const Instruction& instruction) {
    const Id id = Id(program.instructions.size());
    program.instructions.push_back(instruction);
    inScope.push_back(1);
    if (!isLeaf(instruction.op)) scoped.push_back(id);
    if (hasEffect(instruction) || instruction.op == Op::Loop) memoryChange = id;
    return id;
  }

  Id reuseOrAppend(const Instruction& instruction) {
    Id& entry = table.find(program.instructions, instruction);
    const bool reusable = entry != kNoId && inScope[entry] && (entry > memoryChange || isPure(instruction));
    if (!reusable) entry = append(instruction);
    return entry;
  }

  Id read(const Instruction& instruction) {
    Known& variable = known[instruction.immediate];
    // Inside a loop, a Write that is yet to come may reach this Read.
    if (variable.access == kNoId || !inScope[variable.access] || variable.access < loop)
      variable.value = variable.access = append(instruction);
    return variable.value;
  }

  Id write(const Instruction& instruction) {
    const Id value = instruction.operands[0];
    if (program.instructions[value].type != program.variables[instruction.immediate])
      throw std::logic_error("lane IR: a Write of the wrong type");
    const Id id = append(instruction);
    known[instruction.immediate] = {value, id};
    return id;
  }

  Region& regionOpenedBy(uint64_t opener) {
    const auto found =
        std::find_if(regions.rbegin(), regions.rend(), [&](const Region& region) { return region.opener == opener; });
    if (found == regions.rend()) throw std::logic_error("lane IR: a Break outside its construct");
    return *found;
  }

  // A Block that nothing leaves early is no construct at all, and its values stay in scope.
  bool dissolveBlock() {
    Region& block = regions.back();
    if (Instruction& last = program.instructions.back(); last.op == Op::Break && last.immediate == block.opener) {
      last = {.op = Op::Nop};
      --block.breaks;
    }
    if (block.breaks != 0) return false;
    program.instructions[block.opener].op = Op::Nop;
    regions.pop_back();
    return true;
  }

  void closeRegion() {
    assert(!regions.empty());
    const Region& region = regions.back();
    for (size_t i = region.firstScoped; i < scoped.size(); ++i) inScope[scoped[i]] = 0;
    scoped.resize(region.firstScoped);
    loop = region.outerLoop;
    regions.pop_back();
  }

  Id control(const Instruction& instruction) {
    if (instruction.op == Op::EndBlock && dissolveBlock()) return kNoId;
    if (instruction.op == Op::Break) ++regionOpenedBy(instruction.immediate).breaks;
    if (closesRegion(instruction.op)) closeRegion();
    const Id id = append(instruction);
    if (opensRegion(instruction.op)) regions.push_back({id, scoped.size(), loop});
    if (instruction.op == Op::Loop) loop = id;
    return id;
  }
};

Builder::Builder() : state_(std::make_unique<State>()) {
  state_->program.instructions.reserve(kExpectedInstructions);
  state_->outer = std::exchange(currentBuilder, this);
}

Builder::~Builder() {
  assert(currentBuilder == this);
  currentBuilder = state_->outer;
}

Builder& Builder::current() {
  assert(currentBuilder);
  return *currentBuilder;
}

Id Builder::emit(const Instruction& original) {
  const Op op = original.op;
  const OperandTypes types = operandTypesOf(original, state_->program.instructions);
  if (has(op, kCast) && types[0] == original.type) return original.operands[0];
  // Not an assertion: invalid SPIR-V gets this far.
  if (!acceptsTypes(op, original.type, types) || !hasValidSize(original, types))
    throw std::logic_error(std::string("lane IR: wrong operands for ") + nameOf(op));
  if (hasExpansion(op) && !findHandler({op, original.type, types[0]})) return emitExpansion(original);
  return emitUnchecked(original);
}

Id Builder::emitUnchecked(const Instruction& original) {
  Instruction instruction = original;
  if (const Id simpler = simplify(*this, instruction); simpler != kNoId) return simpler;
  if (isPure(instruction) || isLoadOf(instruction, Memory::Mutable)) return state_->reuseOrAppend(instruction);
  switch (instruction.op) {
    case Op::Read: return state_->read(instruction);
    case Op::Write: return state_->write(instruction);
    case Op::Store: return constantBits(instruction.operands[kGuard]) == 0U ? kNoId : state_->append(instruction);
    case Op::Break: return constantBits(instruction.operands[0]) == 0U ? kNoId : state_->control(instruction);
    default: return isControl(instruction.op) ? state_->control(instruction) : state_->append(instruction);
  }
}

Id Builder::emit(Op op, Type type, std::initializer_list<Id> operands, uint64_t immediate) {
  Instruction instruction{.op = op, .type = type, .immediate = immediate};
  std::copy(operands.begin(), operands.end(), instruction.operands.begin());
  return emit(instruction);
}

Id Builder::emitExpansion(const Instruction& instruction) {
  const std::span<const Id> operands = operandsOf(instruction);
  return expand<Id>(instruction.op, operandTypesOf(instruction, state_->program.instructions),
                    {operands.begin(), operands.end()},
                    [&](const Instruction& part, const OperandTypes&, std::span<const Id> values) {
                      return emit(renumbered(part, values));
                    });
}

Id Builder::constant(Type type, uint64_t bits) {
  return state_->reuseOrAppend({.op = Op::Constant, .type = type, .immediate = bits & allOnes(type)});
}

uint32_t Builder::addVariable(Type type) {
  state_->program.variables.push_back(type);
  state_->known.emplace_back();
  return uint32_t(state_->known.size() - 1);
}

Id Builder::allocate(uint32_t bytes) {
  const uint64_t start = state_->program.frameBytes;
  const uint64_t end = (start + bytes + 63) & ~uint64_t{63};
  if (end > UINT32_MAX) throw std::bad_alloc();
  state_->program.frameBytes = uint32_t(end);
  return emit(Op::Frame, Type::I64, {}, start);
}

Type Builder::typeOf(Id value) const { return at(value).type; }

std::optional<uint64_t> Builder::constantBits(Id value) const {
  const Instruction& instruction = at(value);
  return instruction.op == Op::Constant ? std::optional(instruction.immediate) : std::nullopt;
}

const Instruction& Builder::at(Id value) const { return state_->program.instructions[value]; }

bool Builder::inScope(Id value) const { return state_->inScope[value]; }

void Builder::nameShader(const std::string& description) { state_->program.shader = description; }

Program Builder::finish() { return std::move(state_->program); }

}  // namespace swivel::ir
