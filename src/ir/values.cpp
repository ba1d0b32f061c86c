#include "ir/values.hpp"

#include "ir/ops.hpp"

namespace swivel::ir {
namespace {

Id mark(Op op) { return Builder::current().emit(op, Type::Void); }

void branch(Bool condition, uint64_t hint, FunctionRef<void()> whenTrue, FunctionRef<void()> whenFalse) {
  if (const auto known = Builder::current().constantBits(condition.id())) return *known ? whenTrue() : whenFalse();
  Builder::current().emit(Op::If, Type::Void, {condition.id()}, hint);
  whenTrue();
  mark(Op::Else);
  whenFalse();
  mark(Op::EndIf);
}

}  // namespace

Id emitAccess(Op op, Type type, uint8_t bytes, uint8_t flags, Pointer at, Bool guard, Id value, Id comparator) {
  return Builder::current().emit(
      {op, type, bytes, flags, {at.base.id(), at.offset.id(), guard.id(), value, comparator}, at.displacement});
}

void ifThen(Bool condition, FunctionRef<void()> body) {
  ifElse(condition, body, [] {});
}

void ifElse(Bool condition, FunctionRef<void()> whenTrue, FunctionRef<void()> whenFalse) {
  branch(condition, 0, whenTrue, whenFalse);
}

void ifLikely(Bool condition, FunctionRef<void()> whenTrue, FunctionRef<void()> whenFalse) {
  branch(condition, kLikely, whenTrue, whenFalse);
}

void forLanes(Bool condition, FunctionRef<void()> body) {
  branch(condition, kNeverEmpty, body, [] {});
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
