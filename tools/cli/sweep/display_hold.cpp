#include "tools/cli/sweep/display_hold.hpp"

#include <xcb/xcb.h>

#include <csignal>
#include <cstdlib>

#include "base/os/library.hpp"

namespace swivel::sweep {
namespace {

constexpr double kSecondsToConnect = 5;
// An earlier client may have just caused a reset. The attempt after it waits for the server.
constexpr int kAttempts = 3;

// The library is opened here, so that the command runs where X is not installed.
bool connectToDisplay() {
  const os::Library library("libxcb.so.1");
  if (!library) return false;
  const auto connect = library.find<decltype(xcb_connect)>("xcb_connect");
  const auto hasError = library.find<decltype(xcb_connection_has_error)>("xcb_connection_has_error");
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    if (!hasError(connect(nullptr, nullptr))) return true;
  }
  return false;
}

// Says when it has connected, and then waits to be stopped.
void runClient(const os::Socket& sweep) {
  std::signal(SIGPIPE, SIG_IGN);
  if (!connectToDisplay()) return;
  char byte = 0;
  sweep.send({&byte, 1});
  sweep.receive({&byte, 1}, -1);
}

}  // namespace

// The client is a process of its own, since connecting to a server that does not answer cannot be interrupted.
DisplayHold::DisplayHold() {
  if (!std::getenv("DISPLAY")) return;
  char byte = 0;
  client_.emplace([](const os::Socket& sweep) { runClient(sweep); }).socket().receive({&byte, 1}, kSecondsToConnect);
}

}  // namespace swivel::sweep
