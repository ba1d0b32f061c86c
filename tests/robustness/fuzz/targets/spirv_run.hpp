#pragma once

#include <cstdint>
#include <span>

namespace swivel::fuzz {

// Creates the module's first entry point, builds a routine from it, and runs that on small buffers and images unless
// it might never end or might use a wild address by design. False if the module is refused.
bool buildAndRun(std::span<const uint32_t> module);

}  // namespace swivel::fuzz
