// Where the loader looks for drivers, by the rules of "Driver Discovery" in its LoaderDriverInterface.md.
#pragma once

#include <string>
#include <vector>

namespace swivel::info {

// In order of precedence. Each of the first two replaces the usual search, and hides those after it.
inline constexpr const char* kDriverVariables[] = {"VK_DRIVER_FILES", "VK_ICD_FILENAMES", "VK_ADD_DRIVER_FILES"};

struct Search {
  // The one of kDriverVariables that is in force, if any, and the files or folders that it names.
  std::string variable;
  std::vector<std::string> named;
  // The usual ones. Empty if the variable replaces them.
  std::vector<std::string> folders;

  std::vector<std::string> manifests() const;
};

Search loaderSearch();

// The variable that keeps the loader from a manifest of this name, or nothing.
std::string filterAgainst(const std::string& manifest);

}  // namespace swivel::info
