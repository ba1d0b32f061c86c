#include "display/wayland_client.hpp"

#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "base/log.hpp"

namespace swivel::display {
namespace {

constexpr short kHungUp = POLLHUP | POLLERR | POLLNVAL;

// The events that came, or 0 at the timeout. `left` loses the time that passes.
short awaitEvents(wl_display* connection, short events, timespec& left) {
  pollfd socket{.fd = wayland().display_get_fd(connection), .events = events};
  // The C library's ppoll would move the application's fixed clock, and would not say how much time is left.
  TEMP_FAILURE_RETRY(syscall(SYS_ppoll, &socket, 1, &left, nullptr, 0));
  return socket.revents;
}

}  // namespace

Wayland::Wayland() {
  if (!library) log(LogLevel::Error, "Wayland surfaces use a library that is missing: libwayland-client.so.0");
}

const Wayland& wayland() {
  static const Wayland functions;
  return functions;
}

bool isUsable(wl_display* connection) {
  timespec none{};
  return connection && wayland().library && wayland().display_get_error(connection) == 0 &&
         !(awaitEvents(connection, 0, none) & kHungUp);
}

void listen(const WaylandProxy& proxy, const void* listener, void* data) {
  wayland().proxy_add_listener(proxy.get(), static_cast<void (**)()>(const_cast<void*>(listener)), data);
}

WaylandQueue::WaylandQueue(wl_display* connection)
    : connection_(connection), queue_(wayland().display_create_queue(connection), wayland().event_queue_destroy) {
  if (!queue_) throw std::bad_alloc();
}

WaylandProxy WaylandQueue::wrap(void* object) const {
  auto* wrapper = static_cast<wl_proxy*>(wayland().proxy_create_wrapper(object));
  if (!wrapper) throw std::bad_alloc();
  wayland().proxy_set_queue(wrapper, queue_.get());
  return {wrapper, [](wl_proxy* proxy) { wayland().proxy_wrapper_destroy(proxy); }};
}

void WaylandQueue::roundTrip() {
  const auto held = lock();
  wayland().display_roundtrip_queue(connection_, queue_.get());
}

bool WaylandQueue::waitUntil(FunctionRef<bool()> isOver, uint64_t nanoseconds) {
  constexpr uint64_t kSecond = 1'000'000'000;
  timespec left{time_t(nanoseconds / kSecond), long(nanoseconds % kSecond)};
  while (true) {
    {
      // Once this thread has prepared, no other reads without it, so it cannot sleep through its event.
      const auto held = lock();
      if (wayland().display_dispatch_queue_pending(connection_, queue_.get()) < 0 || isOver()) return true;
      if (wayland().display_prepare_read_queue(connection_, queue_.get()) != 0) continue;
    }
    const bool isFull = wayland().display_flush(connection_) < 0 && errno == EAGAIN;
    const short events = awaitEvents(connection_, short(POLLIN | (isFull ? POLLOUT : 0)), left);
    if (events & POLLIN) {
      wayland().display_read_events(connection_);
      continue;
    }
    wayland().display_cancel_read(connection_);
    if (events != POLLOUT) return events != 0;
  }
}

}  // namespace swivel::display
