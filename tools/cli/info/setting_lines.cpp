#include "tools/cli/info/setting_lines.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "base/os/program.hpp"
#include "base/settings.hpp"
#include "tools/lib/launcher/setting_advice.hpp"

namespace swivel::info {
namespace {

constexpr std::string_view kPrefix = "SWIVEL_";

// The parser is the only list of them.
std::vector<std::string> settingNames() {
  std::vector<std::string> names;
  std::vector<std::string> complaints;
  const auto note = [&](const char* name) -> const char* {
    if (std::string_view(name).starts_with(kPrefix) && std::ranges::count(names, name) == 0) names.emplace_back(name);
    return nullptr;
  };
  parseSettings(note, complaints);
  return names;
}

// The defaults that are more than "nothing happens", and are not shown as the CPU level, threads and cache are.
std::string_view defaultOf(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> kDefaults[] = {
      {"SWIVEL_TIER", "auto"},          {"SWIVEL_RASTER_RULES", "upright"},
      {"SWIVEL_ATOMIC_ORDER", "fixed"}, {"SWIVEL_CONFORMANCE_VERSION", "0.0.0.0"},
      {"SWIVEL_ORIENTATION", "0"},      {"SWIVEL_TRACE_SPACE", "upright"},
      {"SWIVEL_MEDIUMP", "32"},         {"SWIVEL_SUBGROUP_SIZE", "16"},
      {"SWIVEL_LOG", "warning"},        {"SWIVEL_TRACE_REPEATS", "256"},
      {"SWIVEL_TRACE_STAGE", "compute"}};
  for (const auto& [setting, value] : kDefaults) {
    if (setting == name) return value;
  }
  return {};
}

std::string review(const std::string& name) {
  const char* raw = secure_getenv(name.c_str());
  const std::string value = raw ? raw : "";
  if (value.empty()) return defaultOf(name).empty() ? "-" : fmt::format("- ({})", defaultOf(name));
  const std::string advice = launcher::adviceOn(name, value);
  if (advice.empty()) return value;
  unsetenv(name.c_str());
  return fmt::format("\"{}\" is ignored: {}", value, advice);
}

}  // namespace

std::vector<SettingLine> reviewSettings() {
  const std::vector<std::string> names = settingNames();
  std::vector<SettingLine> lines;
  for (const std::string& name : names) lines.push_back({name, review(name)});
  for (const std::string& entry : os::environment()) {
    const std::string name = entry.substr(0, entry.find('='));
    if (name.starts_with(kPrefix) && std::ranges::count(names, name) == 0) {
      lines.push_back({name, "is ignored: there is no such setting"});
    }
  }
  return lines;
}

}  // namespace swivel::info
