#pragma once

#include <string>

namespace swivel::launcher {

// Such as "use one of 0, 1" for a value that the driver would ignore. Otherwise empty.
std::string adviceOn(const std::string& variable, const std::string& value);

}  // namespace swivel::launcher
