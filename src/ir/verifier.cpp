#include "ir/verifier.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "ir/text.hpp"
#include "ir/uniformity.hpp"

namespace swivel::ir {
namespace {

// A member for each invariant says whether it holds at one instruction. Each may rely on those listed before it.
class Checks {
 public:
  explicit Checks(const Program& program) : program_(program), code_(program.instructions) {}

  bool holdsDefinedOperands(Id id, const Instruction& in) const {
    const auto* const end = in.operands.data() + operandCount(in);
    const auto isDefined = [&](Id operand) { return operand < id && code_[operand].type != Type::Void; };
    return std::all_of(in.operands.data(), end, isDefined) &&
           std::all_of(end, in.operands.data() + kMaxOperands, [](Id operand) { return operand == kNoId; });
  }

  bool holdsTypes(Id, const Instruction& in) const { return acceptsTypes(in.op, in.type, operandTypesOf(in, code_)); }

  bool holdsLeafImmediates(Id, const Instruction& in) const {
    switch (in.op) {
      case Op::Constant: return in.immediate <= allOnes(in.type);
      case Op::Parameter: return in.immediate < kMaxParameters;
      case Op::Frame: return in.immediate <= program_.frameBytes;
      default: return true;
    }
  }

  bool holdsAccessSizes(Id, const Instruction& in) const { return hasValidSize(in, operandTypesOf(in, code_)); }

  bool holdsAtomicOperations(Id, const Instruction& in) const {
    const auto op = AtomicOp(in.flags & ~kUnshared);
    return in.op != Op::Atomic || op < AtomicOp::CompareExchange ||
           (op == AtomicOp::CompareExchange && in.operands[kComparator] != kNoId);
  }

  bool holdsVariables(Id, const Instruction& in) const {
    if (in.op != Op::Read && in.op != Op::Write) return true;
    const Type type = in.op == Op::Read ? in.type : code_[in.operands[0]].type;
    return in.immediate < program_.variables.size() && program_.variables[in.immediate] == type;
  }

  bool holdsNesting(Id id, const Instruction& in) {
    if (closesRegion(in.op)) {
      if (open_.empty() || !closes(in.op, open_.back())) return false;
      open_.pop_back();
    }
    if (opensRegion(in.op)) open_.push_back(in.op);
    return id + 1 < code_.size() || open_.empty();
  }

  bool holdsBreakTargets(Id id, const Instruction& in) {
    if (in.op != Op::Break) return true;
    return in.immediate < id && (code_[in.immediate].op == Op::Block || code_[in.immediate].op == Op::Loop) &&
           id < structure().regionEnd(Id(in.immediate));
  }

  bool holdsDominance(Id id, const Instruction& in) {
    return std::ranges::all_of(operandsOf(in), [&](Id operand) {
      return isLeaf(code_[operand].op) || id < structure().regionEnd(structure().regionOf(operand));
    });
  }

  bool holdsPhis(Id id, const Instruction& in) {
    if (in.op != Op::Read) return true;
    isRead_.resize(program_.variables.size());
    const Op before = id == 0 ? Op::Nop : code_[id - 1].op;
    const bool atJoin = before == Op::Read || before == Op::Loop || (closesRegion(before) && before != Op::Else);
    return atJoin && isRead_[in.immediate]++ == 0;
  }

  bool holdsTerminalBreaks(Id id, const Instruction& in) const {
    if (in.op != Op::Break) return true;
    const Instruction& condition = code_[in.operands[0]];
    const auto next = std::find_if(code_.begin() + id + 1, code_.end(), [](auto& after) { return !isLeaf(after.op); });
    return condition.op == Op::Constant && condition.immediate == 1 && closesRegion(next->op);
  }

  bool holdsNoImplicitMask(Id, const Instruction& in) const {
    return in.op != Op::ActiveMask && in.op != Op::Varying && (in.op != Op::Store || in.flags != kIgnoresMask);
  }

  bool holdsUniformBranches(Id, const Instruction& in) {
    if (!uniformity_) uniformity_.emplace(program_, structure());
    return (in.op != Op::If && in.op != Op::Break) || uniformity_->isUniform(in.operands[0]);
  }

  bool holdsNoNanMarkers(Id, const Instruction& in) const { return in.op != Op::Canonicalize && in.op != Op::AnyNan; }

  bool holdsLeavesFirst(Id id, const Instruction& in) const {
    return id == 0 || !isLeaf(in.op) || isLeaf(code_[id - 1].op);
  }

  bool holdsStoreRows(Id id, const Instruction& in) const {
    if (in.op != Op::Store || in.flags != kRowContinues) return true;
    if (id + 1 == code_.size()) return false;
    const Instruction& next = code_[id + 1];
    return next.op == Op::Store && next.immediate == in.immediate + in.bytes &&
           std::equal(&in.operands[kBase], &in.operands[kStored], &next.operands[kBase]);
  }

 private:
  static bool closes(Op marker, Op opener) {
    if (opener == Op::If) return marker == Op::Else || marker == Op::EndIf;
    return marker == (opener == Op::Else ? Op::EndIf : opener == Op::Block ? Op::EndBlock : Op::EndLoop);
  }
  const Structure& structure() { return structure_ ? *structure_ : structure_.emplace(program_); }

  const Program& program_;
  const std::vector<Instruction>& code_;
  std::vector<Op> open_;
  std::vector<uint8_t> isRead_;
  std::optional<Structure> structure_;
  std::optional<Uniformity> uniformity_;
};

struct Rule {
  Invariant invariant;
  Form first;
  Form last;
  const char* description;
  bool (*holds)(Checks& checks, Id id, const Instruction& instruction);
};
constexpr Rule kRules[] = {
#define SWIVEL_INVARIANT(name, first, last, description)  \
  {Invariant::name, Form::first, Form::last, description, \
   [](Checks& checks, Id id, const Instruction& instruction) { return checks.holds##name(id, instruction); }},
#include "ir/invariants.def"
};

}  // namespace

std::optional<Violation> findViolation(const Program& program, Form form) {
  Checks checks(program);
  for (const Rule& rule : kRules) {
    if (form < rule.first || form > rule.last) continue;
    for (Id id = 0; id < program.instructions.size(); ++id)
      if (!rule.holds(checks, id, program.instructions[id])) return Violation{rule.invariant, id};
  }
  return {};
}

void verify(const Program& program, Form form, const char* pass) {
  const std::optional<Violation> violation = verifierEnabled ? findViolation(program, form) : std::nullopt;
  if (!violation) return;
  fmt::print(stderr, "{}swivel: lane IR: after {}, instruction {} ({}) breaks the invariant that {}\n", toText(program),
             pass, violation->instruction, nameOf(program.instructions[violation->instruction].op),
             kRules[size_t(violation->invariant)].description);
  std::abort();
}

}  // namespace swivel::ir
