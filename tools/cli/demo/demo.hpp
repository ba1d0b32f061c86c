#pragma once

#include <string>

namespace swivel::demo {

struct Options {
  // As client::findManifest() takes it.
  std::string driver = "swivel";
  std::string output = "swivel-demo.png";
};

// Renders a scene at every rotation and writes a contact sheet. True when all the read-backs agree.
bool run(const Options& options);

}  // namespace swivel::demo
