#include "ir/ops.hpp"

#include <bit>

namespace swivel::ir {
namespace {

// The types that the table allows in one position, with a bit for each.
using TypeSet = uint8_t;
constexpr uint64_t setOf(Type type) { return uint64_t{1} << uint32_t(type); }
// All the positions of a row that have this bit must have the same type.
constexpr TypeSet kTied = 0x80;

constexpr TypeSet Void = setOf(Type::Void), Bool = setOf(Type::Bool);
constexpr TypeSet I32 = setOf(Type::I32), I64 = setOf(Type::I64), F32 = setOf(Type::F32), F64 = setOf(Type::F64);
constexpr TypeSet SomeInt = I32 | I64, SomeReal = F32 | F64, Number = SomeInt | SomeReal;
constexpr TypeSet Int = SomeInt | kTied, Real = SomeReal | kTied, Logical = Int | Bool, Any = Logical | Real;
constexpr TypeSet Optional(TypeSet types) { return types | Void; }

// A byte for each position, the result's first. The builder checks every instruction, so all are tested at once.
using TypeSets = uint64_t;
constexpr TypeSets kEachPosition = 0x010101010101;
constexpr TypeSets pack(TypeSets a = Void, TypeSets b = Void, TypeSets c = Void, TypeSets d = Void, TypeSets e = Void) {
  return a << 8 | b << 16 | c << 24 | d << 32 | e << 40;
}

struct Row {
  constexpr Row(const char* text, TypeSets types)
      : name(text), allowed(types), tied((types / kTied & kEachPosition) * (Number | Bool)) {}
  const char* name;
  TypeSets allowed;
  TypeSets tied;
};
constexpr Row kRows[] = {
#define SWIVEL_OP(name, result, operands, ...) {#name, (result) | pack operands},
#include "ir/ops.def"
};

}  // namespace

const char* nameOf(Op op) { return kRows[size_t(op)].name; }

std::optional<Type> fixedResultType(Op op) {
  const auto types = TypeSet(kRows[size_t(op)].allowed);
  return std::has_single_bit(types) ? std::optional(Type(std::countr_zero(types))) : std::nullopt;
}

bool acceptsTypes(Op op, Type result, const OperandTypes& operands) {
  const Row& row = kRows[size_t(op)];
  const auto [a, b, c, d, e] = operands;
  const TypeSets actual = setOf(result) | pack(setOf(a), setOf(b), setOf(c), setOf(d), setOf(e));
  const TypeSets tied = actual & row.tied;
  const TypeSets likeFirstTied = tied == 0 ? 0 : kEachPosition << std::countr_zero(tied);
  if ((actual & ~row.allowed) != 0 || (tied & ~likeFirstTied) != 0) return false;
  if (!has(op, kCast)) return true;
  return result != operands[0] && (op != Op::Bitcast || isWide(result) == isWide(operands[0]));
}

}  // namespace swivel::ir
