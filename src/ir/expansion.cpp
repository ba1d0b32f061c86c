#include "ir/expansion.hpp"

#include <algorithm>
#include <cassert>

namespace swivel::ir {
namespace {

// A value in an expansion: an instruction of `code`, or else an integer constant of the type of the other operands.
struct Term {
  Term(uint64_t constant) : bits(constant) {}
  Term(std::vector<Instruction>& into, const Instruction& instruction) : code(&into), id(Id(into.size())) {
    into.push_back(instruction);
  }
  Type type() const { return code ? (*code)[id].type : Type::Void; }

  std::vector<Instruction>* code = nullptr;
  Id id = kNoId;
  uint64_t bits = 0;
};

Term append(Op op, std::initializer_list<Term> operands) {
  // The last operand that is not a constant: the first may be a condition.
  const Term* typed = nullptr;
  for (const Term& operand : operands) typed = operand.code ? &operand : typed;
  assert(typed);
  const Type type = typed->type();
  Instruction instruction{.op = op, .type = fixedResultType(op).value_or(type)};
  std::transform(operands.begin(), operands.end(), instruction.operands.begin(), [&](const Term& operand) {
    if (operand.code) return operand.id;
    return Term(*typed->code, {.op = Op::Constant, .type = type, .immediate = operand.bits & allOnes(type)}).id;
  });
  return {*typed->code, instruction};
}

// In an expansion, the name of an operation is a function that appends it.
#define SWIVEL_OP(name, ...) \
  [[maybe_unused]] constexpr auto name = [](auto... operands) { return append(Op::name, {Term(operands)...}); };
#include "ir/ops.def"

// Alternate runs of `length` ones and zeros: 0x55..., 0x33..., 0x0f...
constexpr uint64_t stripes(uint32_t length) { return UINT64_MAX / ((uint64_t{1} << length) + 1); }

// Sums neighbouring fields up to bytes, and then the bytes with a multiplication.
Term countBits(Term x, uint32_t width) {
  x = Sub(x, And(ShiftRightU(x, 1), stripes(1)));
  x = Add(And(x, stripes(2)), And(ShiftRightU(x, 2), stripes(2)));
  x = And(Add(x, ShiftRightU(x, 4)), stripes(4));
  return ShiftRightU(Mul(x, UINT64_MAX / 0xff), width - 8);
}

// Sets every bit below the highest that is set.
Term smearRight(Term x, uint32_t width) {
  for (uint32_t distance = 1; distance < width; distance *= 2) x = Or(x, ShiftRightU(x, distance));
  return x;
}

Term reverseBits(Term x, uint32_t width) {
  for (uint32_t length = 1; length < width; length *= 2)
    x = Or(And(ShiftRightU(x, length), stripes(length)), ShiftLeft(And(x, stripes(length)), length));
  return x;
}

using Expander = Term (*)(Term a, Term b, Term c, uint32_t width);
constexpr Expander kExpanders[] = {
#define SWIVEL_OP(name, result, operands, properties, ...)                                          \
  Expander{__VA_OPT__([]([[maybe_unused]] Term a, [[maybe_unused]] Term b, [[maybe_unused]] Term c, \
                         [[maybe_unused]] uint32_t width) { return __VA_ARGS__; })},
#include "ir/ops.def"
};

}  // namespace

std::vector<Instruction> expansionOf(Op op, const OperandTypes& operands) {
  assert(isLanewise(op) && hasExpansion(op));
  std::vector<Instruction> code;
  std::array<Term, 3> terms{0, 0, 0};
  for (size_t i = 0; i < terms.size() && operands[i] != Type::Void; ++i)
    terms[i] = {code, {.op = Op::Read, .type = operands[i], .immediate = i}};
  [[maybe_unused]] const Term result = kExpanders[size_t(op)](terms[0], terms[1], terms[2], bitWidth(operands[0]));
  assert(result.id == code.size() - 1);
  return code;
}

}  // namespace swivel::ir
