#include "base/status.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <tuple>

#include "base/open_file.hpp"
#include "base/settings.hpp"

namespace swivel {

void appendStatus(std::string_view kind, std::string_view text) {
  if (settings().statusFile.empty()) return;
  // An application may make the same mistake in every frame, for hours.
  constexpr uint64_t kMaxErrors = 1000;
  static std::atomic<uint64_t> errors = 0;
  if (kind == kErrorStatus && ++errors > kMaxErrors) return;
  std::string line = fmt::format("{} {}\n", kind, text);
  std::replace_if(line.begin(), line.end() - 1, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  const int file = openFile(settings().statusFile.c_str(), O_WRONLY | O_CREAT | O_APPEND);
  if (file < 0) return;
  std::ignore = write(file, line.data(), line.size());
  close(file);
}

}  // namespace swivel
