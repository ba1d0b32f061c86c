#include "base/os/program.hpp"

#include <fcntl.h>
#include <fnmatch.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace swivel::os {

bool isPrivileged() { return getauxval(AT_SECURE) != 0; }

std::vector<std::string> environment() {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry; ++entry) entries.emplace_back(*entry);
  return entries;
}

std::optional<size_t> errorTerminalColumns() {
  if (!isatty(STDERR_FILENO)) return {};
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

OutputToErrors::OutputToErrors() : saved_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)) {
  dup2(STDERR_FILENO, STDOUT_FILENO);
}
OutputToErrors::~OutputToErrors() { dup2(saved_.descriptor(), STDOUT_FILENO); }

bool matchesGlob(const std::string& pattern, const std::string& name, bool extended) {
  return fnmatch(pattern.c_str(), name.c_str(), extended ? FNM_EXTMATCH : 0) == 0;
}

}  // namespace swivel::os
