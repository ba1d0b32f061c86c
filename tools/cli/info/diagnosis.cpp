#include "tools/cli/info/diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "base/os/file.hpp"
#include "base/os/program.hpp"
#include "tools/cli/info/search.hpp"
#include "tools/lib/manifest/manifest.hpp"

namespace swivel::info {
namespace {

using Reasons = std::vector<std::string>;

void checkNamedPlaces(const Search& search, Reasons& reasons) {
  for (const std::string& place : search.named) {
    std::error_code unreadable;
    if (!os::statusOf(place)) {
      const char* cause = std::strerror(errno);
      reasons.push_back(fmt::format("{} names {}: {}{}", search.variable, place, cause,
                                    place.starts_with('/') ? "" : ". Give an absolute path"));
    } else if (!place.ends_with(".json") && !std::filesystem::is_directory(place, unreadable)) {
      reasons.push_back(fmt::format("{} names {}, but the loader reads only *.json manifests", search.variable, place));
    }
  }
}

void explainReplacedSearch(const Search& search, Reasons& reasons) {
  reasons.push_back(
      search.named.empty()
          ? fmt::format("{} is set but empty, which this loader takes to mean no drivers", search.variable)
          : fmt::format("{} is set, so the loader looks only at {}", search.variable, fmt::join(search.named, ", ")));
  for (const char* other : kDriverVariables) {
    if (other != search.variable && std::getenv(other)) {
      reasons.push_back(fmt::format("{} is ignored while {} is set", other, search.variable));
    }
  }
}

void explainUsualSearch(const Search& search, Reasons& reasons) {
  reasons.push_back(fmt::format("Swivel's manifest is in none of the folders that the loader searches: {}",
                                fmt::join(search.folders, ", ")));
  const char* dataFolders = secure_getenv("XDG_DATA_DIRS");
  if (dataFolders && std::ranges::count(search.folders, "/usr/share/vulkan/icd.d") == 0) {
    reasons.emplace_back("XDG_DATA_DIRS is set, and leaves out /usr/share");
  }
  if (os::isPrivileged()) {
    reasons.emplace_back(
        "This program is set-user-ID or set-group-ID, or has capabilities, so the loader ignores its environment. "
        "Install Swivel under /usr or /usr/local");
  } else if (search.variable.empty() && std::getenv("SUDO_USER")) {
    reasons.emplace_back("sudo drops VK_DRIVER_FILES and VK_ICD_FILENAMES, unless it is given --preserve-env");
  }
}

std::string obstacleTo(const std::string& manifest) {
  const std::string filter = filterAgainst(manifest);
  if (filter.empty()) return manifest::problemWithManifest(manifest);
  return fmt::format("{}={} rules out {}", filter, std::getenv(filter.c_str()),
                     std::filesystem::path(manifest).filename().string());
}

}  // namespace

bool isSameFile(const std::string& first, const std::string& second) {
  std::error_code missing;
  return std::filesystem::equivalent(first, second, missing);
}

Diagnosis diagnose(const std::string& ownManifest) {
  const Search search = loaderSearch();
  Diagnosis result;
  checkNamedPlaces(search, result.reasons);

  std::vector<std::string> manifests = search.manifests();
  std::erase_if(manifests, [](const std::string& path) { return !manifest::isSwivelManifest(path); });
  if (manifests.empty()) (search.folders.empty() ? explainReplacedSearch : explainUsualSearch)(search, result.reasons);
  for (const std::string& manifest : manifests) {
    if (const std::string obstacle = obstacleTo(manifest); obstacle.empty()) {
      result.soundManifests.push_back(manifest);
    } else {
      result.reasons.push_back(obstacle);
    }
  }

  // Say now what would go wrong next.
  const std::string ownObstacle = obstacleTo(ownManifest);
  const auto isOwn = [&](const std::string& path) { return isSameFile(path, ownManifest); };
  if (!ownObstacle.empty() && std::ranges::none_of(manifests, isOwn)) result.reasons.push_back(ownObstacle);
  result.selectingHelps = ownObstacle.empty() && result.soundManifests.empty() && !os::isPrivileged();
  return result;
}

}  // namespace swivel::info
