// For the small text files of /proc and /sys.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace swivel {

// Empty if the file cannot be read.
std::string readTextFile(const std::string& path);

// Leaves out empty parts.
std::vector<std::string_view> split(std::string_view text, char separator);

// The decimal number that the text starts with.
std::optional<uint64_t> leadingNumber(std::string_view text);

}  // namespace swivel
