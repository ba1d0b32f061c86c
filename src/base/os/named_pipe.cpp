#include "base/os/named_pipe.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

namespace swivel::os {
namespace {

// The most that Linux gives any user. Writers wait while it is full.
constexpr int kCapacity = 1 << 20;

}  // namespace

NamedPipe::NamedPipe(const std::string& path) {
  unlink(path.c_str());
  if (mkfifo(path.c_str(), 0600) == 0) file_ = File(path, {.nonBlocking = true});
  if (!file_) throw std::system_error(errno, std::generic_category(), "cannot make the pipe " + path);
  fcntl(file_.descriptor(), F_SETPIPE_SZ, kCapacity);
}

std::string NamedPipe::take() const {
  std::string text(kCapacity, '\0');
  const ssize_t bytes = TEMP_FAILURE_RETRY(read(file_.descriptor(), text.data(), text.size()));
  text.resize(bytes > 0 ? bytes : 0);
  return text;
}

}  // namespace swivel::os
