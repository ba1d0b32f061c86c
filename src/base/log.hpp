#pragma once

#include <string_view>

#include "base/settings.hpp"

namespace swivel {

inline bool logs(LogLevel level) { return level <= settings().log; }

// Writes one line to standard error, if SWIVEL_LOG lets it through.
void log(LogLevel level, std::string_view message);

}  // namespace swivel
