// The folder that a dump goes to, which may hold an older dump, the user's own files, or another process's dump.
#pragma once

#include "dump/file.hpp"

namespace swivel::dump {

inline constexpr const char* kShaderFolder = "shaders";

// Whether a dump might give that name to the file or the preview of an output.
bool isOutputName(const std::string& name);

// Where a run's processes put their dumps: the first in `folder` itself, and the others in its process-2, process-3...
std::string folderOfProcess(const std::string& folder, int process);
// Whether the folder has a manifest, and is no link that might lead out of a dump.
bool holdsProcess(const std::string& folder, int process);

// Where the dump of the same run on one of kVariants goes. They count from 1.
std::string folderOfVariant(const std::string& folder, size_t variant);

// A shared lock on the folder. The first to take it makes the folder and removes the dump of an earlier run, but no
// other file. The run lasts until the last lock is released. Throws if the folder cannot be used.
class Reservation {
 public:
  explicit Reservation(const std::string& folder);
  // An absolute path, since the application may change its working folder.
  const std::string& folder() const { return folder_.path(); }

 private:
  File folder_;
};

}  // namespace swivel::dump
