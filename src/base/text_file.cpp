#include "base/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <memory>
#include <stdexcept>
#include <system_error>

#include "base/os/file.hpp"

namespace swivel {

std::string readTextFile(const std::string& path) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "re"), std::fclose);
  std::string text;
  std::array<char, 1024> part;
  while (const size_t bytes = file ? std::fread(part.data(), 1, part.size(), file.get()) : 0)
    text.append(part.data(), bytes);
  return text;
}

std::string readUserText(const std::string& path, size_t maxBytes) {
  const os::File file(path);
  std::string text;
  for (std::array<char, 4096> part; text.size() <= maxBytes;) {
    const std::optional<size_t> bytes = file ? file.read(std::as_writable_bytes(std::span(part))) : std::nullopt;
    if (!bytes) throw std::runtime_error(std::generic_category().message(errno));
    text.append(part.data(), *bytes);
    if (*bytes < part.size()) break;
  }
  if (text.size() > maxBytes) throw std::runtime_error(fmt::format("it is larger than {} KiB", maxBytes >> 10));
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) {
    throw std::runtime_error("it is UTF-16; save it as UTF-8");
  }
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\r\n";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

std::string_view takeUntil(char separator, std::string_view& text) {
  const std::string_view head = text.substr(0, text.find(separator));
  text.remove_prefix(head.size() < text.size() ? head.size() + 1 : head.size());
  return head;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find(separator, start), text.size());
    if (end > start) parts.push_back(text.substr(start, end - start));
  }
  return parts;
}

std::optional<uint64_t> leadingNumber(std::string_view text) {
  uint64_t number = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) return std::nullopt;
  return number;
}

}  // namespace swivel
