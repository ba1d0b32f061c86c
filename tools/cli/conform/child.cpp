#include "tools/cli/conform/child.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <system_error>
#include <utility>

namespace swivel::conform {
namespace {

constexpr off_t kMostOutput = 16 * 1024;
constexpr double kSecondsToEnd = 5;

int checked(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process for the driver");
  return result;
}

[[noreturn]] void runChild(FunctionRef<void(const Channel&)> serve, int socket, int output) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  serve(Channel(socket));
  // The parent's exit handlers are not this process's to run.
  _exit(0);
}

}  // namespace

OpenFile::OpenFile(int number) : number_(checked(number)) {}
OpenFile::~OpenFile() { close(number_); }

void Channel::send(const Fields& fields) const {
  std::string bytes;
  const auto appendSize = [&](size_t size) { bytes.append(reinterpret_cast<const char*>(&size), sizeof size); };
  appendSize(fields.size());
  for (const std::string& field : fields) {
    appendSize(field.size());
    bytes += field;
  }
  for (size_t done = 0; done < bytes.size();) {
    const ssize_t sent = ::send(socket_, bytes.data() + done, bytes.size() - done, MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return;
    done += std::max<ssize_t>(sent, 0);
  }
}

bool Channel::read(void* bytes, size_t size, double seconds) const {
  for (size_t done = 0; done < size;) {
    pollfd event{socket_, POLLIN};
    const int ready = poll(&event, 1, int(std::min(seconds * 1000, double(INT32_MAX))));
    const ssize_t count = ready > 0 ? recv(socket_, static_cast<char*>(bytes) + done, size - done, 0) : ready;
    if (count == 0 || (count < 0 && errno != EINTR)) return false;
    done += std::max<ssize_t>(count, 0);
  }
  return true;
}

std::optional<Fields> Channel::receive(double seconds) const {
  size_t size = 0;
  if (!read(&size, sizeof size, seconds)) return {};
  Fields fields(size);
  for (std::string& field : fields) {
    if (!read(&size, sizeof size, seconds)) return {};
    field.resize(size);
    if (!read(field.data(), size, seconds)) return {};
  }
  return fields;
}

bool Channel::isClosed() const {
  pollfd event{socket_};
  return poll(&event, 1, 0) > 0;
}

Child::Child(FunctionRef<void(const Channel&)> serve) : output_(memfd_create("driver output", MFD_CLOEXEC)) {
  checked(fcntl(output_, F_SETFL, O_APPEND));
  int sockets[2];
  checked(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets));
  channel_.emplace(sockets[0]);
  const OpenFile childsEnd(sockets[1]);
  std::signal(SIGCHLD, SIG_DFL);
  std::fflush(nullptr);
  process_ = checked(fork());
  if (process_ != 0) return;
  channel_.reset();
  runChild(serve, childsEnd, output_);
}

Child::~Child() {
  if (process_ == 0) return;
  channel_->send({});
  channel_->receive(kSecondsToEnd);
  stop();
}

int Child::stop() {
  kill(process_, SIGKILL);
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  return status;
}

Fields Child::receive(double seconds) {
  if (std::optional<Fields> answer = channel_->receive(seconds)) return std::move(*answer);
  const bool ended = channel_->isClosed();
  const int status = stop();
  if (!ended) throw Lost(fmt::format("hung, and was stopped after {} s", seconds));
  if (WIFEXITED(status)) throw Lost(fmt::format("ended the process with status {}", WEXITSTATUS(status)));
  throw Lost(fmt::format("crashed ({})", strsignal(WTERMSIG(status))));
}

std::string Child::takeOutput() const {
  const off_t size = lseek(output_, 0, SEEK_END);
  std::string text(std::clamp<off_t>(size, 0, kMostOutput), '\0');
  text.resize(std::max<ssize_t>(pread(output_, text.data(), text.size(), size - off_t(text.size())), 0));
  checked(ftruncate(output_, 0));
  return text;
}

}  // namespace swivel::conform
