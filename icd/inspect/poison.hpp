// SWIVEL_POISON: whatever Vulkan leaves undefined becomes magenta and green, as it would become garbage on a tiler.
#pragma once

#include <span>

#include "icd/commands/accesses/access.hpp"

namespace swivel::icd {

// Does nothing unless that is on.
void poisonNewMemory(std::span<std::byte> memory);
// Poisons the texels of each access that discards them.
void poisonDiscarded(const Accesses& accesses);

}  // namespace swivel::icd
