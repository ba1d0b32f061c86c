// For small text files, such as those of /proc and /sys.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace swivel {

// Empty if the file cannot be read.
std::string readTextFile(const std::string& path);

// A file that a person saved, as UTF-8 without a byte order mark. Throws std::runtime_error with the reason alone.
std::string readUserText(const std::string& path, size_t maxBytes);

std::string_view trimmed(std::string_view text);

// Removes the text up to and including the first separator, and returns what came before that.
std::string_view takeUntil(char separator, std::string_view& text);

// Leaves out empty parts.
std::vector<std::string_view> split(std::string_view text, char separator);

// The decimal number that the text starts with.
std::optional<uint64_t> leadingNumber(std::string_view text);

}  // namespace swivel
