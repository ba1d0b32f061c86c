#include "tools/cli/sweep/display_hold.hpp"

#include <dlfcn.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xcb/xcb.h>

#include <csignal>
#include <cstdlib>

namespace swivel::sweep {
namespace {

constexpr int kConnectMilliseconds = 5000;
// An earlier client may have just caused a reset. The attempt after it waits for the server.
constexpr int kAttempts = 3;

// The library is opened here, so that the command runs where X is not installed.
bool connectToDisplay() {
  void* library = dlopen("libxcb.so.1", RTLD_LAZY);
  if (!library) return false;
  const auto connect = reinterpret_cast<decltype(&xcb_connect)>(dlsym(library, "xcb_connect"));
  const auto hasError =
      reinterpret_cast<decltype(&xcb_connection_has_error)>(dlsym(library, "xcb_connection_has_error"));
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    if (!hasError(connect(nullptr, nullptr))) return true;
  }
  return false;
}

// Says when it has connected, and stays until the sweep's end of the socket closes.
[[noreturn]] void runClient(int socket) {
  close(STDOUT_FILENO);
  close(STDERR_FILENO);
  std::signal(SIGPIPE, SIG_IGN);
  char byte = 0;
  _exit(connectToDisplay() && write(socket, &byte, 1) == 1 && read(socket, &byte, 1) == 0 ? 0 : 1);
}

}  // namespace

// The client is a process of its own, since connecting to a server that does not answer cannot be interrupted.
DisplayHold::DisplayHold() {
  int ends[2];
  if (!std::getenv("DISPLAY") || socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) return;
  socket_ = ends[0];
  client_ = fork();
  if (client_ == 0) {
    close(socket_);
    runClient(ends[1]);
  }
  close(ends[1]);
  pollfd answer{.fd = socket_, .events = POLLIN};
  poll(&answer, 1, kConnectMilliseconds);
}

DisplayHold::~DisplayHold() {
  if (socket_ >= 0) close(socket_);
  if (client_ < 0) return;
  kill(client_, SIGKILL);
  waitpid(client_, nullptr, 0);
}

}  // namespace swivel::sweep
