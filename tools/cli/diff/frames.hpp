// Folders that `swivel run --frames` saved.
#pragma once

#include "tools/cli/diff/findings.hpp"

namespace swivel::diff {

// Whether it is a folder with frames or their index, and no dump.
bool holdsFrames(const std::string& path);

// These take the folders from `options`. A is the golden one.
Findings compareFrames(const Options& options);
// Makes A hold B's frames and no others. Other files stay.
void updateFrames(const Options& options);

}  // namespace swivel::diff
