#include "tools/sweep/run.hpp"

#include <fmt/core.h>

namespace swivel::sweep {

int run(const Launch& launch) {
  const auto [ending, frames] = record(launch);
  if (ending.kind != Ending::Kind::Exited) fmt::print(stderr, "swivel: {} {}\n", launch.command[0], ending.describe());
  if (!launch.framesFolder.empty()) {
    fmt::print(stderr, "swivel: saved {} frame{} in {}\n", frames.size(), frames.size() == 1 ? "" : "s",
               launch.framesFolder);
  }
  return ending.status();
}

}  // namespace swivel::sweep
