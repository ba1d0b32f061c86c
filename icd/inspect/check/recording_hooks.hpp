// What the checks are told of state that commands do not keep. Each does nothing unless SWIVEL_CHECK is on.
#pragma once

#include "icd/handles.hpp"

namespace swivel::icd {

void checkRecorded(const CommandBuffer& commands, const Framebuffer& framebuffer);
// A pipeline asks for attachment access in rasterisation order.
void checkOrderedInputs();

}  // namespace swivel::icd
