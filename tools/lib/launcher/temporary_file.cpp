#include "tools/lib/launcher/temporary_file.hpp"

#include <unistd.h>

#include <filesystem>

namespace swivel::launcher {

TemporaryFile::TemporaryFile(const std::string& prefix)
    : path_(std::filesystem::absolute(std::filesystem::temp_directory_path() / (prefix + "-XXXXXX"))) {
  const int file = mkstemp(path_.data());
  if (file < 0) throw std::system_error(errno, std::generic_category(), "cannot create " + path_);
  close(file);
}

TemporaryFile::~TemporaryFile() { unlink(path_.c_str()); }

}  // namespace swivel::launcher
