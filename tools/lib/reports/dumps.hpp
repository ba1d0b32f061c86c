// What subcommands say about a dump.
#pragma once

#include "dump/reader.hpp"

namespace swivel::reports {

// Such as "3 commands and 1 draw".
std::string countedEntries(size_t commands, size_t draws);

// Warns if the dump is not complete.
dump::Reader openDump(const std::string& path);

}  // namespace swivel::reports
