#include "base/os/peer.hpp"

#include <poll.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "base/os/file.hpp"

namespace swivel::os {

// The namespace's inode number above the process ID.
PeerId ownPeerId() {
  thread_local pid_t known = 0;
  thread_local PeerId id = 0;
  const pid_t process = getpid();
  if (std::exchange(known, process) != process) {
    struct stat status{};
    id = stat("/proc/self/ns/pid", &status) == 0 ? uint64_t(status.st_ino) << 32 | uint32_t(process) : 0;
  }
  return id;
}

bool hasEnded(PeerId peer) {
  const PeerId own = ownPeerId();
  if (own == 0 || peer == own || peer >> 32 != own >> 32) return false;
  // Unlike kill(), this also knows a process that has not been reaped.
  const File process(int(syscall(SYS_pidfd_open, pid_t(peer), 0)));
  if (!process) return errno == ESRCH;
  pollfd ended{.fd = process.descriptor(), .events = POLLIN};
  return poll(&ended, 1, 0) > 0;
}

}  // namespace swivel::os
