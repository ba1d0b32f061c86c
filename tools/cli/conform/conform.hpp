// `swivel conform`: tests any driver's two rotation extensions, as a black box.
#pragma once

#include <string>
#include <vector>

namespace swivel::conform {

struct Options {
  // As client::findManifest() takes it, or "system" for the loader's own choice.
  std::string driver = "swivel";
  // A number, or a part of a name.
  std::string device;
  // A case runs if any of them matches its name, or some leading components of it. None means all.
  std::vector<std::string> filters;
  // Adds the cases for what Swivel promises beyond the specification.
  bool promises = false;
  std::string output = "swivel-conform";
  // For each case, in seconds.
  double timeout = 60;
};

// Both throw if a filter matches nothing.
void list(const Options& options);
// False if a case failed. Throws if the driver cannot be opened or the reports cannot be written.
bool run(const Options& options);

}  // namespace swivel::conform
