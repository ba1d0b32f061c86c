// Where the rest of Swivel is, seen from the running program: in its build folder, or in the tree it was installed to.
#pragma once

#include <string>

namespace swivel::client {

// The paths are absolute, and follow a tree that has been moved. A file may have been removed since.
struct Installation {
  std::string manifest;
  // For the Khronos validation layer.
  std::string layerSettings;
  std::string fixedClockFolder;
  // Of VK_LAYER_SWIVEL_dump.
  std::string layerManifest;
};

Installation installation();

}  // namespace swivel::client
