#include "base/open_file.hpp"

#include <fcntl.h>
#include <unistd.h>

namespace swivel {

int openFile(const char* path, int flags) {
  const int opened = open(path, flags | O_CLOEXEC, 0666);
  if (opened < 0 || opened > STDERR_FILENO) return opened;
  const int moved = fcntl(opened, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(opened);
  return moved;
}

}  // namespace swivel
