#include "tools/cli/info/search.hpp"

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "base/os/program.hpp"

namespace swivel::info {
namespace {

namespace fs = std::filesystem;

// Like the loader, this ignores the environment in a privileged process.
std::string valueOf(const char* variable, const std::string& fallback = "") {
  const char* value = secure_getenv(variable);
  return value && *value ? value : fallback;
}

std::vector<std::string> split(const std::string& list, char separator) {
  std::vector<std::string> items;
  std::istringstream stream(list);
  for (std::string item; std::getline(stream, item, separator);) {
    if (!item.empty()) items.push_back(item);
  }
  return items;
}

std::vector<std::string> usualFolders() {
  const std::string home = valueOf("HOME");
  const auto atHome = [&](const char* folder) { return home.empty() ? "" : home + folder; };
  std::vector<std::string> folders;
  for (const std::string& list :
       {valueOf("XDG_CONFIG_HOME", atHome("/.config")), valueOf("XDG_CONFIG_DIRS", "/etc/xdg"), std::string("/etc"),
        valueOf("XDG_DATA_HOME", atHome("/.local/share")), valueOf("XDG_DATA_DIRS", "/usr/local/share:/usr/share")}) {
    for (const std::string& root : split(list, ':')) folders.push_back(fs::path(root) / "vulkan/icd.d");
  }
  return folders;
}

void addManifestsAt(const std::string& place, std::vector<std::string>& manifests) {
  std::error_code unreadable;
  if (place.ends_with(".json") && fs::exists(place, unreadable)) manifests.push_back(place);
  for (const fs::directory_entry& entry : fs::directory_iterator(place, unreadable)) {
    if (entry.path().extension() == ".json") manifests.push_back(entry.path());
  }
}

// To the loader, a star is special only at either end, and nothing else is.
std::string patternOf(const std::string& glob) {
  std::string pattern;
  for (size_t index = 0; index < glob.size(); ++index) {
    const bool atEnd = index == 0 || index + 1 == glob.size();
    if (glob[index] != '*' || !atEnd) pattern += '\\';
    pattern += glob[index];
  }
  return pattern;
}

std::string lowerCase(std::string text) {
  for (char& letter : text) letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return text;
}

bool matches(const std::string& globs, const std::string& name) {
  return std::ranges::any_of(split(globs, ','), [&](const std::string& glob) {
    return glob == "~all~" || os::matchesGlob(patternOf(lowerCase(glob)), lowerCase(name));
  });
}

}  // namespace

std::vector<std::string> Search::manifests() const {
  std::vector<std::string> found;
  for (const std::string& place : named) addManifestsAt(place, found);
  for (const std::string& folder : folders) addManifestsAt(folder, found);
  return found;
}

Search loaderSearch() {
  const auto variable = std::ranges::find_if(kDriverVariables, [](const char* name) { return secure_getenv(name); });
  if (variable == std::end(kDriverVariables)) return {.folders = usualFolders()};
  Search search{*variable, split(valueOf(*variable), ':')};
  if (search.variable == "VK_ADD_DRIVER_FILES") search.folders = usualFolders();
  return search;
}

std::string filterAgainst(const std::string& manifest) {
  const std::string name = fs::path(manifest).filename();
  const std::string selected = valueOf("VK_LOADER_DRIVERS_SELECT");
  if (!selected.empty()) return matches(selected, name) ? "" : "VK_LOADER_DRIVERS_SELECT";
  return matches(valueOf("VK_LOADER_DRIVERS_DISABLE"), name) ? "VK_LOADER_DRIVERS_DISABLE" : "";
}

}  // namespace swivel::info
