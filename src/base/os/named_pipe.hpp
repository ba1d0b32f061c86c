#pragma once

#include <string>

#include "base/os/file.hpp"

namespace swivel::os {

// A path that any number of processes may open and write to, as if it were a file, while this one reads.
class NamedPipe {
 public:
  // Replaces what is at the path. Throws std::system_error.
  explicit NamedPipe(const std::string& path);

  // What has been written since the last call. It does not wait.
  std::string take() const;

 private:
  File file_;
};

}  // namespace swivel::os
