// A forked process that answers requests, and may crash or hang instead.
#pragma once

#include <sys/types.h>

#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/function_ref.hpp"

namespace swivel::conform {

using Fields = std::vector<std::string>;

class OpenFile {
 public:
  // Throws the last error unless `number` is valid.
  explicit OpenFile(int number);
  OpenFile(const OpenFile&) = delete;
  ~OpenFile();
  operator int() const { return number_; }

 private:
  int number_;
};

// One end of the connection.
class Channel {
 public:
  explicit Channel(int socket) : socket_(socket) {}

  // It is not an error that the other end has gone.
  void send(const Fields& fields) const;
  // Nothing if the other end has gone, or after `seconds` of silence. Negative seconds never pass.
  std::optional<Fields> receive(double seconds = -1) const;
  bool isClosed() const;

 private:
  bool read(void* bytes, size_t size, double seconds) const;

  OpenFile socket_;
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

  void send(const Fields& request) const { channel_->send(request); }
  // Throws Lost, and is then of no more use but for takeOutput().
  Fields receive(double seconds);
  // The end of what it has printed since the last call.
  std::string takeOutput() const;

 private:
  // Gives the status of waitpid().
  int stop();

  OpenFile output_;
  std::optional<Channel> channel_;
  pid_t process_ = 0;
};

}  // namespace swivel::conform
