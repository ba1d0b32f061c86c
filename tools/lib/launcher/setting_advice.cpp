#include "tools/lib/launcher/setting_advice.hpp"

#include "base/settings.hpp"

namespace swivel::launcher {

std::string adviceOn(const std::string& variable, const std::string& value) {
  std::vector<std::string> complaints;
  parseSettings([&](const char* name) { return name == variable ? value.c_str() : nullptr; }, complaints);
  return complaints.empty() ? "" : complaints[0].substr(complaints[0].rfind(": use ") + 2);
}

}  // namespace swivel::launcher
