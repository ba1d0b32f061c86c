#include "base/status.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "base/os/file.hpp"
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
  os::File(settings().statusFile, {.write = true, .append = true}).write(line);
}

}  // namespace swivel
