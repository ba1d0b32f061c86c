#pragma once

namespace swivel {

// As open(2), closed on exec. The descriptor is never that of a standard stream which the process has closed, so what
// is printed cannot end up in the file.
int openFile(const char* path, int flags);

}  // namespace swivel
