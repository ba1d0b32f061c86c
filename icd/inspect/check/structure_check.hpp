// Tells the checker of acceleration structures.
#pragma once

#include "base/function_ref.hpp"
#include "check/checker.hpp"
#include "icd/commands/accesses/access.hpp"

namespace swivel::icd {

class StructurePlan;

// Call it before the plan runs.
void checkStructures(check::Checker& checker, check::Use use, const StructurePlan& plan);
// `use` has traced rays into the top-level structure at `address`, and so may have read all that its instances name.
void checkTraced(check::Checker& checker, const check::Use& use, uintptr_t address);
// Runs a host command, which gives its accesses. It does no more unless SWIVEL_CHECK is on.
void checkHostStructures(FunctionRef<Accesses()> run);

}  // namespace swivel::icd
