#include "tools/lib/launcher/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <system_error>

namespace swivel::launcher {
namespace {

constexpr timespec kPollInterval{.tv_nsec = 100'000'000};
constexpr int kRequestsToEnd[] = {SIGINT, SIGTERM, SIGHUP};

bool asksToEnd(int signal) { return std::ranges::count(kRequestsToEnd, signal) != 0; }

bool isIgnored(int signal) {
  struct sigaction action{};
  return sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN;
}

// Holds back the signals that the wait is interested in. One that is pending afterwards takes its usual course.
class HeldSignals {
 public:
  HeldSignals() {
    sigemptyset(&held_);
    sigaddset(&held_, SIGCHLD);
    for (const int signal : kRequestsToEnd) {
      // One that is ignored, as under nohup, would arrive after all if it were held.
      if (!isIgnored(signal)) sigaddset(&held_, signal);
    }
    sigprocmask(SIG_BLOCK, &held_, &before_);
  }
  HeldSignals(const HeldSignals&) = delete;
  ~HeldSignals() { sigprocmask(SIG_SETMASK, &before_, nullptr); }

  const sigset_t& before() const { return before_; }
  // A signal that asks for the end, or 0.
  int await() const {
    const int signal = sigtimedwait(&held_, nullptr, &kPollInterval);
    return asksToEnd(signal) ? signal : 0;
  }

 private:
  sigset_t held_{};
  sigset_t before_{};
};

std::vector<std::string> environmentWith(const std::map<std::string, std::string>& variables) {
  std::vector<std::string> entries;
  for (char** entry = environ; *entry; ++entry) {
    if (!variables.contains(std::string(*entry, std::strcspn(*entry, "=")))) entries.emplace_back(*entry);
  }
  for (const auto& [name, value] : variables) entries.push_back(name + "=" + value);
  return entries;
}

std::vector<char*> nullTerminated(const std::vector<std::string>& strings) {
  std::vector<char*> pointers;
  for (const std::string& text : strings) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

pid_t spawn(const Program& program, const sigset_t& signalMask) {
  const bool detached = !program.log.empty();
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setsigmask(&attributes, &signalMask);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | (detached ? POSIX_SPAWN_SETPGROUP : 0));
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  if (detached) {
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, program.log.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  }
  const std::vector<std::string> environment = environmentWith(program.variables);
  pid_t child = 0;
  const int error = posix_spawnp(&child, program.command.front().c_str(), &files, &attributes,
                                 nullTerminated(program.command).data(), nullTerminated(environment).data());
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot run " + program.command.front());
  return child;
}

// Leaves the child unreaped, so that its number is still its own.
bool hasEnded(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, child, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid == child;
}

}  // namespace

std::string Ending::describe() const {
  switch (kind) {
    case Kind::Exited: return fmt::format("exited with status {}", code);
    case Kind::Signalled: return fmt::format("{} ({})", asksToEnd(code) ? "was ended" : "crashed", strsignal(code));
    case Kind::Stopped: return "was stopped at the timeout";
  }
  return {};
}

Ending runProgram(const Program& program, FunctionRef<bool()> shouldStop) {
  const bool detached = !program.log.empty();
  std::signal(SIGCHLD, SIG_DFL);
  const HeldSignals signals;
  const pid_t child = spawn(program, signals.before());
  bool stopped = false;
  while (!stopped && !hasEnded(child)) {
    const int signal = signals.await();
    // A detached program is killed below. This process then ends by the signal, once that is no longer held.
    if (signal != 0) kill(detached ? getpid() : child, signal);
    stopped = (signal != 0 && detached) || shouldStop();
  }
  kill(detached ? -child : child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);
  if (WIFEXITED(status)) return {Ending::Kind::Exited, WEXITSTATUS(status)};
  return {stopped ? Ending::Kind::Stopped : Ending::Kind::Signalled, WTERMSIG(status)};
}

}  // namespace swivel::launcher
