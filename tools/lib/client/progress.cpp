#include "tools/lib/client/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <utility>
#include "base/os/program.hpp"

namespace swivel::client {
namespace {

constexpr size_t kBarWidth = 20;
constexpr size_t kUsualColumns = 80;

size_t terminalColumns() {
  const size_t columns = os::errorTerminalColumns().value_or(0);
  return columns > 0 ? columns : kUsualColumns;
}

std::string measure(size_t done, size_t total) {
  if (total == 0) return std::to_string(done);
  const std::string bar(std::min(done, total) * kBarWidth / total, '=');
  return fmt::format("[{:{}}] {}/{}", bar, kBarWidth, done, total);
}

}  // namespace

Progress::Progress(std::string activity, size_t total)
    : activity_(std::move(activity)), total_(total), onTerminal_(os::errorTerminalColumns().has_value()) {}

void Progress::show(size_t done, std::string_view detail) {
  if (!onTerminal_) return;
  // A line that wrapped could not be overwritten.
  replaceLine(fmt::format("{} {} {}", activity_, measure(done, total_), detail).substr(0, terminalColumns() - 1));
}

void Progress::replaceLine(std::string line) {
  if (line == shown_) return;
  // Spaces erase on any terminal. The cursor waits at the margin, where other output should start.
  std::fprintf(stderr, "%-*s\r", int(shown_.size()), line.c_str());
  shown_ = std::move(line);
}

}  // namespace swivel::client
