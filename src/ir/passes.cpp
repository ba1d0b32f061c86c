#include "ir/passes.hpp"

#include "ir/pipelining.hpp"
#include "ir/verifier.hpp"

namespace swivel::ir {
namespace {

Program verified(Program program, Form form, const char* pass) {
  verify(program, form, pass);
  return program;
}

Program cleanSsa(const Program& program, IdleLoops idle) {
  return verified(removeDeadCode(verified(toSsa(program), Form::Ssa, "toSsa"), idle), Form::Ssa, "removeDeadCode");
}

// From the inside out. Folding shrinks each level, so the next may fit too.
Program unrollNests(Program program, IdleLoops idle) {
  constexpr int kMaxLevels = 4;
  const auto unrolls = [&](Unroll how) {
    std::optional<Program> unrolled = unrollLoops(program, how);
    if (unrolled) program = cleanSsa(verified(std::move(*unrolled), Form::Built, "unrollLoops"), idle);
    return unrolled.has_value();
  };
  for (int level = 1; level < kMaxLevels && unrolls(Unroll::OnlyWholly);) ++level;
  unrolls(Unroll::WhollyOrInPart);
  return program;
}

}  // namespace

Program lower(const Program& built, IdleLoops idle) {
  verify(built, Form::Built, "the builder");
  Program program = unrollNests(cleanSsa(built, idle), idle);
  program = verified(lowerMasks(program), Form::Lowered, "lowerMasks");
  program = verified(canonicalizeNans(program), Form::Lowered, "canonicalizeNans");
  program = verified(hoistInvariants(program, idle), Form::Final, "hoistInvariants");
  program = verified(pipelineLoops(std::move(program)), Form::Final, "pipelineLoops");
  return verified(formStoreRows(program), Form::Final, "formStoreRows");
}

}  // namespace swivel::ir
