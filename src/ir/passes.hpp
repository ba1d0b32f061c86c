// The passes from a program as built to the one that all tiers run. invariants.def says what holds between them.
#pragma once

#include <optional>

#include "ir/program.hpp"

namespace swivel::ir {

// To SSA form, with variables for phis: each has one Read, straight after the Loop or the end marker where paths
// join, and a Write at the end of each path. Values are used only in their scope, and every Break is unconditional.
Program toSsa(const Program& program);

// Whether a loop without effects is dead code. It may be infinite, which a timeout must be able to report.
enum class IdleLoops : uint8_t { Drop, Keep };

// Drops instructions and constructs that lead to no effect, and moves leaves to the top.
Program removeDeadCode(const Program& program, IdleLoops idle);

// Unrolls the short innermost loops that have a constant trip count, in a program in SSA form. The result needs toSsa()
// again, and is empty if there is no such loop.
enum class Unroll : bool { WhollyOrInPart, OnlyWholly };
std::optional<Program> unrollLoops(const Program& program, Unroll how = Unroll::WhollyOrInPart);

// From SSA form to a program whose lanes all stay active: conditions are uniform, and masks are ordinary values.
Program lowerMasks(const Program& program);

// Makes a NaN from arithmetic canonical where its bits are first observed, so that the tiers may compute any NaN. It
// takes a lowered program, removes Canonicalize and AnyNan, and leaves dead code.
Program canonicalizeNans(const Program& program);

// As removeDeadCode, but also hoists pure loop-invariant instructions. For lowered programs.
Program hoistInvariants(const Program& program, IdleLoops idle);

// Combines the stores of a lowered program that differ only in their displacement, into rows of up to four words.
Program formStoreRows(const Program& program);

// What the host keeps in the frame of a program that it may have to stop.
struct Deadline {
  // Another thread advances it.
  const void* clock;
  uint64_t time;
};

// Makes a lowered program return from any loop once the 64-bit clock has passed the Deadline. That is put at the
// present end of the frame.
Program addDeadlineChecks(const Program& program);

// Runs the passes above, apart from addDeadlineChecks(), and the verifier after each.
Program lower(const Program& built, IdleLoops idle = IdleLoops::Drop);

}  // namespace swivel::ir
