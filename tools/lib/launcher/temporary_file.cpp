#include "tools/lib/launcher/temporary_file.hpp"

#include <cstdio>
#include <filesystem>
#include "base/os/file.hpp"

namespace swivel::launcher {

TemporaryFile::TemporaryFile(const std::string& prefix)
    : path_(std::filesystem::absolute(std::filesystem::temp_directory_path() / (prefix + "-XXXXXX"))) {
  if (!os::File::createUnique(path_)) throw std::system_error(errno, std::generic_category(), "cannot create " + path_);
}

TemporaryFile::~TemporaryFile() { std::remove(path_.c_str()); }

}  // namespace swivel::launcher
