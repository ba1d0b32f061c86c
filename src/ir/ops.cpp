#include "ir/ops.hpp"

#include <bit>

namespace swivel::ir {
namespace {

// The types that the table allows in one position, with a bit for each.
using TypeSet = uint8_t;
constexpr TypeSet setOf(Type type) { return TypeSet(1U << uint32_t(type)); }
// All the positions of a row that have this bit must have the same type.
constexpr TypeSet kTied = 0x80;

constexpr TypeSet Void = setOf(Type::Void), Bool = setOf(Type::Bool);
constexpr TypeSet I32 = setOf(Type::I32), I64 = setOf(Type::I64), F32 = setOf(Type::F32), F64 = setOf(Type::F64);
constexpr TypeSet SomeInt = I32 | I64, SomeReal = F32 | F64, Number = SomeInt | SomeReal;
constexpr TypeSet Int = SomeInt | kTied, Real = SomeReal | kTied, Logical = Int | Bool, Any = Logical | Real;
constexpr TypeSet Optional(TypeSet types) { return types | Void; }

constexpr std::array<TypeSet, kMaxOperands> operandTypes(TypeSet a = Void, TypeSet b = Void, TypeSet c = Void,
                                                         TypeSet d = Void, TypeSet e = Void) {
  return {a, b, c, d, e};
}

struct Row {
  const char* name;
  TypeSet result;
  std::array<TypeSet, kMaxOperands> operands;
};
constexpr Row kRows[] = {
#define SWIVEL_OP(name, result, operands, ...) {#name, result, operandTypes operands},
#include "ir/ops.def"
};

}  // namespace

const char* nameOf(Op op) { return kRows[size_t(op)].name; }

std::optional<Type> fixedResultType(Op op) {
  const TypeSet types = kRows[size_t(op)].result;
  return std::has_single_bit(types) ? std::optional(Type(std::countr_zero(types))) : std::nullopt;
}

bool acceptsTypes(Op op, Type result, const OperandTypes& operands) {
  const Row& row = kRows[size_t(op)];
  TypeSet refused = setOf(result) & ~row.result;
  TypeSet tied = (row.result & kTied) != 0 ? setOf(result) : 0;
  for (size_t i = 0; i < kMaxOperands; ++i) {
    refused |= setOf(operands[i]) & ~row.operands[i];
    if ((row.operands[i] & kTied) != 0) tied |= setOf(operands[i]) & ~Void;
  }
  if (refused != 0 || (tied & (tied - 1)) != 0) return false;
  if (!has(op, kCast)) return true;
  return result != operands[0] && (op != Op::Bitcast || isWide(result) == isWide(operands[0]));
}

}  // namespace swivel::ir
