// The numbers that Swivel would give. They count through the process, over all of its devices.
#pragma once

#include "base/position.hpp"
#include "dump/manifest.hpp"

namespace swivel::layer {

// These take a number. A present takes one only once it has succeeded.
Position nextCommand(std::vector<std::string> labels = {});
Position nextDraw(const Position& pass, std::vector<std::string> labels);
Position nextPresent();
// What the next command or present will get.
Position upcoming();

// Notes work that has no number, since Swivel has no such command. The next entry says that it is left out.
void noteForeignWork(const char* command);
dump::Entry startEntry(const Position& position, std::string command);

}  // namespace swivel::layer
