#include "ir/passes.hpp"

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

}  // namespace

Program lower(const Program& built, IdleLoops idle) {
  verify(built, Form::Built, "the builder");
  Program program = cleanSsa(built, idle);
  if (std::optional<Program> unrolled = unrollLoops(program))
    program = cleanSsa(verified(std::move(*unrolled), Form::Built, "unrollLoops"), idle);
  program = verified(lowerMasks(program), Form::Lowered, "lowerMasks");
  program = verified(canonicalizeNans(program), Form::Lowered, "canonicalizeNans");
  program = verified(hoistInvariants(program, idle), Form::Final, "hoistInvariants");
  return verified(formStoreRows(program), Form::Final, "formStoreRows");
}

}  // namespace swivel::ir
