// Arithmetic is defined to give the canonical NaN, but CPUs and compilers each give their own. Only code that looks at
// a float's bits can tell, so the NaN is replaced there, and not after every operation.
#include <bit>
#include <cmath>
#include <map>

#include "ir/passes.hpp"
#include "ir/structure.hpp"

namespace swivel::ir {
namespace {

// Where a NaN in a value may have come from. Integers have origins too, since they carry the bits of floats and halves.
using Origins = uint8_t;
// From arithmetic: its bits are the tier's own until they are replaced.
constexpr Origins kComputed = 1;
// From data, whose bits must be kept.
constexpr Origins kKept = 2;
constexpr Origins kAsFloat = kComputed | kKept;
// The same two, for an I32 that is read as a half.
constexpr int kHalfShift = 2;
constexpr Origins kComputedHalf = kComputed << kHalfShift;
constexpr Origins kKeptHalf = kKept << kHalfShift;

constexpr uint32_t kHalfMagnitude = 0x7fff;
constexpr uint32_t kHalfInfinity = 0x7c00;
constexpr uint32_t kCanonicalHalf = 0x7e00;

// The kind of NaN that a value has yet to have replaced, or 0. Where a half meets a float, the half's is replaced
// first.
Origins pendingIn(Origins origins) { return origins & ((origins & kComputed) != 0 ? kComputed : kComputedHalf); }
// Whether only some of its NaNs are to be replaced.
bool isMixed(Origins origins) { return (origins & pendingIn(origins) * kKept) != 0; }

double numberOf(const Instruction& constant) {
  return isWide(constant.type) ? std::bit_cast<double>(constant.immediate)
                               : std::bit_cast<float>(uint32_t(constant.immediate));
}

class OriginAnalysis {
 public:
  explicit OriginAnalysis(const Program& program)
      : values(program.instructions.size()), variables(program.variables.size()), program_(program) {
    while (!converges()) {
    }
  }

  std::vector<Origins> values;
  std::vector<Origins> variables;

 private:
  bool converges() {
    bool converged = true;
    std::vector<uint8_t> wasRead(variables.size());
    for (Id id = 0; id < values.size(); ++id) {
      const Instruction& instruction = program_.instructions[id];
      if (instruction.type != Type::Void && instruction.type != Type::Bool) values[id] |= originsOf(instruction);
      if (instruction.op == Op::Read) wasRead[instruction.immediate] = 1;
      if (instruction.op != Op::Write) continue;
      Origins& variable = variables[instruction.immediate];
      const Origins added = values[instruction.operands[0]] & ~variable;
      converged &= added == 0 || !wasRead[instruction.immediate];
      variable |= added;
    }
    return converged;
  }

  Origins originsOf(const Instruction& instruction) const {
    const auto operand = [&](size_t index) { return values[instruction.operands[index]]; };
    const Origins ofInteger = isFloat(instruction.type) ? 0 : kKeptHalf;
    switch (instruction.op) {
      case Op::Constant:
        if (!std::isnan(numberOf(instruction))) return instruction.immediate > kHalfInfinity ? ofInteger : 0;
        return kKept | ofInteger;
      case Op::Read: return variables[instruction.immediate];
      case Op::Select: return operand(1) | operand(2);
      case Op::Permute:
      case Op::Shuffle: return operand(0);
      case Op::Bitcast: return (operand(0) & kAsFloat) | ofInteger;
      case Op::FloatToHalf: return operand(0) << kHalfShift;
      case Op::HalfToFloat: return pendingIn(operand(0)) == kComputed ? kKept : operand(0) >> kHalfShift;
      case Op::IntToFloatS:
      case Op::IntToFloatU: return 0;
      default:
        if (!has(instruction.op, kCanonicalNan)) return kKept | ofInteger;
        return mayGiveNan(instruction) ? kComputed : 0;
    }
  }

  bool mayGiveNan(const Instruction& arithmetic) const {
    const Id a = arithmetic.operands[0];
    const Id b = arithmetic.operands[1];
    if (arithmetic.op == Op::Fma || arithmetic.op == Op::Sqrt) return true;
    if (arithmetic.op == Op::FMin || arithmetic.op == Op::FMax) return values[b] != 0;
    return values[a] != 0 || (b != kNoId && !isFiniteAndNotZero(program_.instructions[b]));
  }

  static bool isFiniteAndNotZero(const Instruction& value) {
    return value.op == Op::Constant && std::isfinite(numberOf(value)) && numberOf(value) != 0;
  }

  const Program& program_;
};

// A mixed value gets a Bool that says in which lanes it was computed. That keeps the replacement out of loops that
// start from loaded data. Those that nothing uses are left as dead code.
class Canonicalization {
 public:
  explicit Canonicalization(const Program& program)
      : program_(program),
        structure_(program),
        origins_(program),
        result_{{}, program.variables, program.frameBytes},
        mapped_(program.instructions.size(), kNoId),
        flags_(program.instructions.size(), kNoId),
        replaced_(program.instructions.size()),
        flagVariables_(program.variables.size()) {
    result_.instructions.reserve(program.instructions.size() * 9 / 8);
    never_ = constant(Type::Bool, 0);
    always_ = constant(Type::Bool, 1);
    for (size_t variable = 0; variable < flagVariables_.size(); ++variable) {
      if (!isMixed(origins_.variables[variable])) continue;
      flagVariables_[variable] = result_.variables.size();
      result_.variables.push_back(Type::Bool);
    }
  }

  Program run() {
    for (at_ = 0; at_ < mapped_.size(); ++at_) convert(program_.instructions[at_]);
    return std::move(result_);
  }

 private:
  struct Replaced {
    Id value = kNoId;
    Id scopeEnd = 0;
  };

  Id add(const Instruction& instruction) {
    result_.instructions.push_back(instruction);
    return Id(result_.instructions.size() - 1);
  }
  Id add(Op op, Type type, Id a, Id b = kNoId, Id c = kNoId) {
    return add({.op = op, .type = type, .operands = {a, b, c, kNoId, kNoId}});
  }
  Id constant(Type type, uint64_t bits) {
    const auto [entry, isNew] = constants_.try_emplace({type, bits});
    if (isNew) entry->second = add({.op = Op::Constant, .type = type, .immediate = bits});
    return entry->second;
  }

  void convert(const Instruction& instruction) {
    if (instruction.op == Op::Canonicalize || instruction.op == Op::AnyNan) {
      mapped_[at_] = mapped_[instruction.operands[0]];
      return;
    }
    if (instruction.op == Op::Constant) {
      mapped_[at_] = constant(instruction.type, instruction.immediate);
      return;
    }
    Instruction copy = renumbered(instruction, mapped_);
    for (size_t index = 0; index < operandCount(instruction); ++index) {
      const Id operand = instruction.operands[index];
      if (pendingIn(origins_.values[operand]) != 0 && !mayStayPending(instruction, index))
        copy.operands[index] = replace(operand);
    }
    mapped_[at_] = add(copy);
    if (isMixed(origins_.values[at_])) flags_[at_] = flagOf(instruction);
    if (instruction.op == Op::Write && isMixed(origins_.variables[instruction.immediate])) writeFlag(instruction);
  }

  // Whether the instruction ignores the bits of that operand's NaN, or passes them on to be replaced later.
  bool mayStayPending(const Instruction& instruction, size_t index) const {
    const Id operand = instruction.operands[index];
    const Origins pending = pendingIn(origins_.values[operand]);
    switch (instruction.op) {
      case Op::Write: return pending == pendingIn(origins_.variables[instruction.immediate]);
      case Op::Bitcast:
      case Op::Select: return pending == pendingIn(origins_.values[at_]);
      case Op::Permute:
      case Op::Shuffle: return index == 0 && !isMixed(origins_.values[operand]);
      case Op::HalfToFloat: return pending == kComputedHalf;
      default: return isLanewise(instruction.op) && isFloat(program_.instructions[operand].type);
    }
  }

  // The lanes where `value` has that kind of NaN pending.
  Id lanesPending(Id value, Origins kind) const {
    const Origins origins = origins_.values[value];
    return pendingIn(origins) != kind ? never_ : isMixed(origins) ? flags_[value] : always_;
  }

  Id flagOf(const Instruction& instruction) {
    const auto& operands = instruction.operands;
    switch (instruction.op) {
      case Op::Read:
        return add({.op = Op::Read, .type = Type::Bool, .immediate = flagVariables_[instruction.immediate]});
      case Op::Select: {
        const Origins kind = pendingIn(origins_.values[at_]);
        const Id whenTrue = lanesPending(operands[1], kind);
        const Id whenFalse = lanesPending(operands[2], kind);
        if (whenTrue == always_ && whenFalse == never_) return mapped_[operands[0]];
        return add(Op::Select, Type::Bool, mapped_[operands[0]], whenTrue, whenFalse);
      }
      case Op::Bitcast:
      case Op::FloatToHalf: return lanesPending(operands[0], kComputed);
      case Op::HalfToFloat: return lanesPending(operands[0], kComputedHalf);
      default: return never_;
    }
  }

  void writeFlag(Instruction write) {
    write.operands[0] = lanesPending(write.operands[0], pendingIn(origins_.variables[write.immediate]));
    write.immediate = flagVariables_[write.immediate];
    add(write);
  }

  // The value with the bits that it is defined to have.
  Id replace(Id value) {
    Replaced& known = replaced_[value];
    if (at_ >= known.scopeEnd) known = {replaceAnew(value), structure_.regionEnd(structure_.regionOf(at_))};
    return known.value;
  }

  Id replaceAnew(Id value) {
    const Instruction& definition = program_.instructions[value];
    const Origins kind = pendingIn(origins_.values[value]);
    const Id lanes = lanesPending(value, kind);
    const Id bits = mapped_[value];
    if (lanes == never_) return bits;
    if (definition.op == Op::FloatToHalf) return add(Op::FloatToHalf, Type::I32, replace(definition.operands[0]));
    const Id isNan = kind == kComputed ? isFloatNan(bits, definition.type) : isHalfNan(bits);
    const Id chosen = lanes == always_ ? isNan : add(Op::And, Type::Bool, lanes, isNan);
    const uint64_t canonical = kind == kComputed ? canonicalNan(definition.type) : kCanonicalHalf;
    return add(Op::Select, definition.type, chosen, constant(definition.type, canonical), bits);
  }

  Id isFloatNan(Id bits, Type type) {
    const Id number = isFloat(type) ? bits : add(Op::Bitcast, isWide(type) ? Type::F64 : Type::F32, bits);
    return add(Op::FNotEqual, Type::Bool, number, number);
  }

  Id isHalfNan(Id bits) {
    const Id magnitude = add(Op::And, Type::I32, bits, constant(Type::I32, kHalfMagnitude));
    return add(Op::LessS, Type::Bool, constant(Type::I32, kHalfInfinity), magnitude);
  }

  const Program& program_;
  const Structure structure_;
  const OriginAnalysis origins_;
  Program result_;
  std::vector<Id> mapped_;
  std::vector<Id> flags_;
  std::vector<Replaced> replaced_;
  std::vector<size_t> flagVariables_;
  std::map<std::pair<Type, uint64_t>, Id> constants_;
  Id never_ = kNoId;
  Id always_ = kNoId;
  // The instruction that is being converted.
  Id at_ = 0;
};

}  // namespace

Program canonicalizeNans(const Program& program) { return Canonicalization(program).run(); }

}  // namespace swivel::ir
