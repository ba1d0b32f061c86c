#include "base/os/child_process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <system_error>

namespace swivel::os {
namespace {

constexpr timespec kPollInterval{.tv_nsec = 100'000'000};
constexpr int kTerminationRequests[] = {SIGINT, SIGTERM, SIGHUP};

// Blocks the signals that await() takes. One that is pending afterwards takes its usual course.
class BlockedSignals {
 public:
  BlockedSignals() {
    sigemptyset(&blocked_);
    sigaddset(&blocked_, SIGCHLD);
    for (const int signal : kTerminationRequests) {
      // One that is ignored, as under nohup, would arrive after all if it were blocked.
      struct sigaction action{};
      if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_IGN) sigaddset(&blocked_, signal);
    }
    sigprocmask(SIG_BLOCK, &blocked_, &before_);
  }
  BlockedSignals(const BlockedSignals&) = delete;
  ~BlockedSignals() { sigprocmask(SIG_SETMASK, &before_, nullptr); }

  const sigset_t& before() const { return before_; }
  // A termination request, or 0.
  int await() const {
    const int signal = sigtimedwait(&blocked_, nullptr, &kPollInterval);
    return isTerminationRequest(signal) ? signal : 0;
  }

 private:
  sigset_t blocked_{};
  sigset_t before_{};
};

std::vector<char*> nullTerminated(std::vector<std::string>& strings) {
  std::vector<char*> pointers(strings.size() + 1);
  std::ranges::transform(strings, pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

pid_t spawn(char** command, char** environment, const std::string& log, const sigset_t& signalMask) {
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &signalMask);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | (log.empty() ? 0 : POSIX_SPAWN_SETPGROUP));
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  if (!log.empty()) {
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  }
  pid_t child = 0;
  const int error = posix_spawnp(&child, command[0], &files, &attributes, command, environment);
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), std::string("cannot run ") + command[0]);
  return child;
}

// Leaves the child unreaped, so that its ID cannot be reused.
bool hasEnded(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid == child;
}

ExitStatus killAndReap(pid_t child, bool withGroup) {
  kill(withGroup ? -child : child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  return {!WIFEXITED(status), WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status)};
}

// True once this process has no child left in the group.
bool reapGroup(pid_t group) {
  pid_t reaped = 0;
  while ((reaped = waitpid(-group, nullptr, WNOHANG)) > 0) {
  }
  return reaped < 0;
}

int checked(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
  return result;
}

}  // namespace

bool isTerminationRequest(int signal) { return std::ranges::count(kTerminationRequests, signal) != 0; }

ExitStatus runProgram(std::vector<std::string> command, std::vector<std::string> environment, const std::string& log,
                      bool awaitsChildren, FunctionRef<bool()> shouldStop) {
  const bool detached = !log.empty();
  std::signal(SIGCHLD, SIG_DFL);
  // Its orphans become this process's children.
  if (awaitsChildren) prctl(PR_SET_CHILD_SUBREAPER, 1);
  const BlockedSignals signals;
  const pid_t child = spawn(nullTerminated(command).data(), nullTerminated(environment).data(), log, signals.before());
  // False if it was cut short.
  const auto waitUntil = [&](FunctionRef<bool()> isDone) {
    while (!isDone()) {
      const int signal = signals.await();
      // A detached program is killed below. This process then ends by the signal, once that is unblocked.
      if (signal != 0) kill(detached ? getpid() : child, signal);
      if ((signal != 0 && detached) || shouldStop()) return false;
    }
    return true;
  };
  if (!waitUntil([&] { return hasEnded(child); }) || !awaitsChildren) return killAndReap(child, detached);
  const ExitStatus status = killAndReap(child, false);
  if (!waitUntil([&] { return reapGroup(child); })) kill(-child, SIGKILL);
  return status;
}

void Socket::send(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t sent = TEMP_FAILURE_RETRY(::send(file.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL));
    if (sent < 0) return;
    bytes.remove_prefix(sent);
  }
}

bool Socket::receive(std::span<char> bytes, double seconds) const {
  while (!bytes.empty()) {
    pollfd event{file.descriptor(), POLLIN};
    if (TEMP_FAILURE_RETRY(poll(&event, 1, int(std::min(seconds * 1000, double(INT32_MAX))))) <= 0) return false;
    const ssize_t count = TEMP_FAILURE_RETRY(recv(file.descriptor(), bytes.data(), bytes.size(), 0));
    if (count <= 0) return false;
    bytes = bytes.subspan(count);
  }
  return true;
}

bool Socket::isClosed() const {
  pollfd event{file.descriptor()};
  return poll(&event, 1, 0) > 0;
}

ForkedProcess::ForkedProcess(FunctionRef<void(const Socket&)> body)
    : output_(checked(memfd_create("output", MFD_CLOEXEC))) {
  checked(fcntl(output_.descriptor(), F_SETFL, O_APPEND));
  int ends[2];
  checked(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends));
  socket_ = {File(ends[0])};
  const Socket childsEnd{File(ends[1])};
  std::signal(SIGCHLD, SIG_DFL);
  std::fflush(nullptr);
  id_ = checked(fork());
  if (id_ != 0) return;
  socket_ = {};
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(output_.descriptor(), stream);
  std::setvbuf(stdout, nullptr, _IONBF, 0);
  // The child must run neither the parent's exception handlers nor its exit handlers.
  [&]() noexcept { body(childsEnd); }();
  _exit(0);
}

ExitStatus ForkedProcess::stop() { return killAndReap(std::exchange(id_, 0), false); }

std::string ForkedProcess::takeOutput(int64_t maxBytes) const {
  const off_t size = lseek(output_.descriptor(), 0, SEEK_END);
  std::string text(std::clamp<off_t>(size, 0, maxBytes), '\0');
  text.resize(std::max<ssize_t>(pread(output_.descriptor(), text.data(), text.size(), size - off_t(text.size())), 0));
  output_.truncate(0);
  return text;
}

}  // namespace swivel::os
