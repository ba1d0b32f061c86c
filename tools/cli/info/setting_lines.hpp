#pragma once

#include <string>
#include <vector>

namespace swivel::info {

struct SettingLine {
  std::string name;
  // What it is set to, what is wrong with that, or what holds without it.
  std::string value;
};

// Such as "use one of 0, 1" for a value that the driver would ignore. Otherwise empty.
std::string adviceOn(const std::string& variable, const std::string& value);

// Every setting, then every SWIVEL_* variable that is none. Bad values are removed from the environment, or each later
// reader would complain of them again.
std::vector<SettingLine> reviewSettings();

}  // namespace swivel::info
