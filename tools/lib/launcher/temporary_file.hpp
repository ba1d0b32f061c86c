#pragma once

#include <string>

namespace swivel::launcher {

// An empty file with an absolute path, which is removed with this. Throws if it cannot be made.
class TemporaryFile {
 public:
  explicit TemporaryFile(const std::string& prefix);
  TemporaryFile(const TemporaryFile&) = delete;
  ~TemporaryFile();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace swivel::launcher
