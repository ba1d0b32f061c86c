#include "tools/lib/reports/dumps.hpp"

#include <fmt/core.h>

#include "tools/lib/reports/text.hpp"

namespace swivel::reports {

std::string countedEntries(size_t commands, size_t draws) {
  if (draws == 0) return counted(commands, "command");
  return (commands == 0 ? "" : counted(commands, "command") + " and ") + counted(draws, "draw");
}

dump::Reader openDump(const std::string& path) {
  dump::Reader dump(path);
  if (!dump.shortfall().empty())
    fmt::print(stderr, "swivel: {} {}\n", dump::printable(dump.folder()), dump.shortfall());
  return dump;
}

}  // namespace swivel::reports
