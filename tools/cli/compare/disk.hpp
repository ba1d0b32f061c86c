// Keeps a comparison from filling the disk.
#pragma once

#include <cstdint>
#include <string>

namespace swivel::compare {

// Of the outputs of all its processes.
uint64_t bytesOfDump(const std::string& folder);
// Leaves any other files.
void removeDump(const std::string& folder);

// Whether the folder's disk has room for so much, and a little to spare.
bool hasRoom(const std::string& folder, uint64_t bytes = 0);
// Throws, saying how to need less.
[[noreturn]] void refuseForSpace(const std::string& folder, uint64_t needed);

}  // namespace swivel::compare
