// What a command-line program needs of the system, beyond files and child processes.
#pragma once

#include <string>
#include <vector>

#include "base/os/file.hpp"

namespace swivel::os {

// Whether the program is set-user-ID or set-group-ID, or has capabilities. Merely being root does not count.
bool isPrivileged();
// Each is NAME=VALUE.
std::vector<std::string> environment();

// The width of the terminal that standard error goes to: 0 if that is unknown, and nothing if it is no terminal.
std::optional<size_t> errorTerminalColumns();

// Sends standard output to standard error for as long as it lives.
class OutputToErrors {
 public:
  OutputToErrors();
  ~OutputToErrors();

 private:
  File saved_;
};

// As a shell matches names. The extended patterns add @(a|b), +(a) and *(a).
bool matchesGlob(const std::string& pattern, const std::string& name, bool extended = false);

}  // namespace swivel::os
