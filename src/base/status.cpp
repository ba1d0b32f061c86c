#include "base/status.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>

#include "base/os/file.hpp"
#include "base/settings.hpp"

namespace swivel {
namespace {

// Gives where the line starts in the file.
std::optional<uint64_t> appendLine(std::string_view kind, std::string_view text) {
  if (settings().statusFile.empty()) return std::nullopt;
  std::string line = fmt::format("{} {}\n", kind, text);
  std::replace_if(line.begin(), line.end() - 1, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
  const os::File file(settings().statusFile, {.write = true, .append = true});
  const std::optional<uint64_t> end = file.write(line) ? file.position() : std::nullopt;
  return end && *end >= line.size() ? std::optional(*end - line.size()) : std::nullopt;
}

std::string atFixedWidth(uint64_t count) { return fmt::format("{:020}", count); }

}  // namespace

void appendStatus(std::string_view kind, std::string_view text) {
  // An application may make the same mistake in every frame, for hours.
  constexpr uint64_t kMaxErrors = 1000;
  static std::atomic<uint64_t> errors = 0;
  if (kind != kErrorStatus || ++errors <= kMaxErrors) appendLine(kind, text);
}

CountedStatus::CountedStatus(std::string_view kind, uint64_t count, std::string_view text)
    : offset_(appendLine(kind, fmt::format("{} {}", atFixedWidth(count), text))) {
  if (offset_) *offset_ += kind.size() + 1;
}

void CountedStatus::setCount(uint64_t count) const {
  if (!offset_) return;
  const std::string digits = atFixedWidth(count);
  os::File(settings().statusFile, {.write = true}).writeAt(*offset_, std::as_bytes(std::span(digits)));
}

}  // namespace swivel
