#include "tools/lib/launcher/child.hpp"

#include <fmt/core.h>

#include <cstring>

namespace swivel::launcher {
namespace {

constexpr int64_t kMaxOutputBytes = 16 << 10;
constexpr double kSecondsToEnd = 5;

}  // namespace

void Channel::send(const Fields& fields) const {
  const auto sendSize = [&](size_t size) { socket_.send({reinterpret_cast<const char*>(&size), sizeof size}); };
  sendSize(fields.size());
  for (const std::string& field : fields) {
    sendSize(field.size());
    socket_.send(field);
  }
}

std::optional<Fields> Channel::receive(double seconds) const {
  size_t size = 0;
  const auto receiveSize = [&] { return socket_.receive({reinterpret_cast<char*>(&size), sizeof size}, seconds); };
  if (!receiveSize()) return {};
  Fields fields(size);
  for (std::string& field : fields) {
    if (!receiveSize()) return {};
    field.resize(size);
    if (!socket_.receive(field, seconds)) return {};
  }
  return fields;
}

Child::Child(FunctionRef<void(const Channel&)> serve)
    : process_([&](const os::Socket& parent) { serve(Channel(parent)); }) {}

Child::~Child() {
  if (!process_.isRunning()) return;
  channel_.send({});
  channel_.receive(kSecondsToEnd);
}

Fields Child::receive(double seconds) {
  if (std::optional<Fields> answer = channel_.receive(seconds)) return std::move(*answer);
  const bool ended = process_.socket().isClosed();
  const os::ExitStatus status = process_.stop();
  if (!ended) throw Lost(fmt::format("hung, and was stopped after {} s", seconds));
  if (!status.isSignal) throw Lost(fmt::format("ended the process with status {}", status.code));
  throw Lost(fmt::format("crashed ({})", strsignal(status.code)));
}

std::string Child::takeOutput() const { return process_.takeOutput(kMaxOutputBytes); }

}  // namespace swivel::launcher
