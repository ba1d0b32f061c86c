#pragma once

#include <cstdint>
#include <random>
#include <vector>

namespace swivel::fuzz {

// Changes one instruction, knowing which of its words are values, types, labels and literals, so that the module
// usually stays valid or nearly so.
std::vector<uint32_t> mutateSpirv(const std::vector<uint32_t>& module, std::mt19937& random);

}  // namespace swivel::fuzz
