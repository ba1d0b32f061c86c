#include "shader/ir/values.hpp"

namespace swivel::ir {
namespace {

Id mark(Op op, std::initializer_list<Id> operands = {}) { return Builder::current().emit(op, Type::Void, operands); }

}  // namespace

void ifThen(Bool condition, FunctionRef<void()> body) {
  ifElse(condition, body, [] {});
}

void ifElse(Bool condition, FunctionRef<void()> whenTrue, FunctionRef<void()> whenFalse) {
  if (const auto known = Builder::current().constantBits(condition.id())) return *known ? whenTrue() : whenFalse();
  mark(Op::If, {condition.id()});
  whenTrue();
  mark(Op::Else);
  whenFalse();
  mark(Op::EndIf);
}

void block(FunctionRef<void(Exit)> body) {
  body({mark(Op::Block)});
  mark(Op::EndBlock);
}

void loop(FunctionRef<void(Exit)> body) {
  body({mark(Op::Loop)});
  mark(Op::EndLoop);
}

void repeat(UInt count, FunctionRef<void(UInt index)> body) {
  if (Builder::current().constantBits(count.id()) == 1U) return body(0U);
  const Variable<UInt> next(0U);
  loop([&](Exit exit) {
    const UInt index = next.get();
    exit.takeIf(index >= count);
    body(index);
    next.set(index + 1U);
  });
}

}  // namespace swivel::ir
