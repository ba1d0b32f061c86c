#pragma once

#include <string>
#include <vector>

namespace swivel::info {

struct SettingLine {
  std::string name;
  // What it is set to, what is wrong with that, or what holds without it.
  std::string value;
};

// Every setting, then every SWIVEL_* variable that is none. Bad values are removed from the environment, or each later
// reader would complain of them again.
std::vector<SettingLine> reviewSettings();

}  // namespace swivel::info
