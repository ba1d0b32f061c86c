// Child processes, for the tools. What cannot be started throws std::system_error.
#pragma once

#include <string>
#include <vector>

#include "base/function_ref.hpp"
#include "base/os/file.hpp"

namespace swivel::os {

struct ExitStatus {
  // Whether a signal ended it, and that signal or else the exit status.
  bool isSignal = false;
  int code = 0;
};

// SIGINT, SIGTERM or SIGHUP.
bool isTerminationRequest(int signal);

// Runs a program from the PATH, and kills it once `shouldStop`, which is polled, says so. A termination request is
// passed on to it. With a `log` it is detached: its output goes there, and its children end when it does, unless
// it `awaitsChildren`.
ExitStatus runProgram(std::vector<std::string> command, std::vector<std::string> environment, const std::string& log,
                      bool awaitsChildren, FunctionRef<bool()> shouldStop);

// One end of a connection between two processes.
struct Socket {
  // It is not an error that the other end has gone.
  void send(std::string_view bytes) const;
  // False if the other end has gone, or after `seconds` of silence. Negative seconds never pass.
  bool receive(std::span<char> bytes, double seconds) const;
  bool isClosed() const;

  File file;
};

// A fork of this process, which must have no other thread. It ends when `body` returns, or with its parent.
class ForkedProcess {
 public:
  explicit ForkedProcess(FunctionRef<void(const Socket& parent)> body);
  ~ForkedProcess() {
    if (isRunning()) stop();
  }

  const Socket& socket() const { return socket_; }
  bool isRunning() const { return id_ != 0; }
  // Kills it, if it has not ended.
  ExitStatus stop();
  // The end of what it has printed since the last call.
  std::string takeOutput(int64_t maxBytes) const;

 private:
  File output_;
  Socket socket_;
  int id_ = 0;
};

}  // namespace swivel::os
