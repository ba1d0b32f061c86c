#pragma once

#include "check/checker.hpp"
#include "icd/commands/commands.hpp"

namespace swivel::icd {

// Call it before the transfer runs. Undefined contents pass from its source to its target without a finding.
void checkTransfer(check::Checker& checker, const check::Use& use, const cmd::Transfer& transfer);

}  // namespace swivel::icd
