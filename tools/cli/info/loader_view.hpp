// What the installed Vulkan loader gives an application.
#pragma once

#include <string>
#include <vector>

namespace swivel::info {

struct LoaderView {
  // Why the loader itself cannot be used. If so, the rest is empty.
  std::string problem;
  std::string path;
  std::string version;
  std::vector<std::string> devices;
  bool seesSwivel = false;
  // From the loader, its layers and its drivers, while it looked.
  std::vector<std::string> errors;
};

LoaderView askLoader();

}  // namespace swivel::info
