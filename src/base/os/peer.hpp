// Telling whether another process has ended.
#pragma once

#include <cstdint>

namespace swivel::os {

// Names a process to the others in its PID namespace. 0 is none.
using PeerId = uint64_t;

// 0 without /proc.
PeerId ownPeerId();
// False where that cannot be known.
bool hasEnded(PeerId peer);

}  // namespace swivel::os
