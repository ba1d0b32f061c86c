#pragma once

#include "icd/commands/commands.hpp"
#include "icd/inspect/check/process_check.hpp"

namespace swivel::icd {

// Gives the checker a pipeline barrier or a wait for events, with its layout transitions.
void checkBarrier(ProcessCheck& check, check::Use use, const cmd::Barrier& barrier);

}  // namespace swivel::icd
