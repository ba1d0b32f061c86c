// The one description of what commands read and write. It is derived on demand, so it costs nothing unless it is read.
#pragma once

#include "icd/commands/bound_state.hpp"

namespace swivel::icd {

// Listing the reads of a large bindless table takes long, so a caller that needs none can leave them out.
enum class Listed : bool { All, Writes };

// `bound` is the state before the command. Descriptors are read as they are now, so ask after submission.
// Conditional rendering and indirect arguments are not evaluated. Each command of a secondary buffer has its own list.
Accesses accessesOf(Command command, const BoundState& bound, Listed listed = Listed::All);

// The resolves and store operations of a pass, by slot.
Accesses storesOf(const cmd::Pass& pass);

}  // namespace swivel::icd
