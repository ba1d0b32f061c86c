#include "base/status.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <tuple>

#include "base/open_file.hpp"
#include "base/settings.hpp"

namespace swivel {

void appendStatus(std::string_view kind, std::string_view text) {
  if (settings().statusFile.empty()) return;
  std::string line = fmt::format("{} {}\n", kind, text);
  std::replace(line.begin(), line.end() - 1, '\n', ' ');
  const int file = openFile(settings().statusFile.c_str(), O_WRONLY | O_CREAT | O_APPEND);
  if (file < 0) return;
  std::ignore = write(file, line.data(), line.size());
  close(file);
}

}  // namespace swivel
