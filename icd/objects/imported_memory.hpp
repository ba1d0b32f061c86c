#pragma once

#include <atomic>

namespace swivel::icd {

// Set once the process has imported memory. From then on, two addresses may name the same byte.
inline std::atomic<bool> hasImportedMemory = false;

}  // namespace swivel::icd
