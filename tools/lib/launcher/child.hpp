// A forked process that exchanges messages with its parent, and may crash or hang instead.
#pragma once

#include <stdexcept>

#include "base/os/child_process.hpp"

namespace swivel::launcher {

using Fields = std::vector<std::string>;

// Messages on one end of the connection.
class Channel {
 public:
  explicit Channel(const os::Socket& socket) : socket_(socket) {}

  // It is not an error that the other end has gone.
  void send(const Fields& fields) const;
  // Nothing if the other end has gone, or after `seconds` of silence. Negative seconds never pass.
  std::optional<Fields> receive(double seconds = -1) const;
  // For data that is too large to copy into a message.
  const os::Socket& socket() const { return socket_; }

 private:
  const os::Socket& socket_;
};

class Child {
 public:
  // Its message completes "the child ...".
  class Lost : public std::runtime_error {
   public:
    using std::runtime_error::runtime_error;
  };

  // The caller must have no other thread. `serve` runs in the child, which ends when that returns or the parent dies.
  explicit Child(FunctionRef<void(const Channel&)> serve);
  // Sends an empty request, which asks it to end, and gives it a moment.
  ~Child();

  const Channel& channel() const { return channel_; }
  // As the channel's, but throws Lost, after which only takeOutput() may be called.
  Fields receive(double seconds);
  // The end of what it has printed since the last call.
  std::string takeOutput() const;

 private:
  os::ForkedProcess process_;
  Channel channel_{process_.socket()};
};

}  // namespace swivel::launcher
