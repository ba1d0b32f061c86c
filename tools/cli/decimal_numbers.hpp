// CLI11, made to read every option's number as decimal. By itself it takes 010 for 8, and 0x10 for 16.
#pragma once

#include <CLI/StringTools.hpp>
#include <charconv>
#include <cstdint>

namespace swivel::command {

template <typename Number>
bool parseDecimal(const std::string& given, Number& number) {
  const std::string text = CLI::detail::trim_copy(given);
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data() + text.starts_with('+'), end, number);
  return error == std::errc() && stop == end;
}

}  // namespace swivel::command

// Overloads win over CLI11's templates.
#define SWIVEL_READ_AS_DECIMAL(Number)                                 \
  namespace CLI::detail {                                              \
  inline bool lexical_cast(const std::string& input, Number& output) { \
    return swivel::command::parseDecimal(input, output);               \
  }                                                                    \
  }
SWIVEL_READ_AS_DECIMAL(int32_t)
SWIVEL_READ_AS_DECIMAL(uint32_t)
SWIVEL_READ_AS_DECIMAL(int64_t)
SWIVEL_READ_AS_DECIMAL(uint64_t)
SWIVEL_READ_AS_DECIMAL(float)
SWIVEL_READ_AS_DECIMAL(double)
#undef SWIVEL_READ_AS_DECIMAL

// The rest of CLI11 uses those, so it must come after them.
#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
