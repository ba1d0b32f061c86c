// The functions of libwayland-client, which is opened on first use, and an event queue on the application's connection.
#pragma once

#include <wayland-client.h>

#include <memory>
#include <mutex>

#include "base/function_ref.hpp"
#include "base/os/library.hpp"

namespace swivel::display {

#define SWIVEL_WAYLAND(name) decltype(&wl_##name) name = library.find<decltype(wl_##name)>("wl_" #name)

struct Wayland {
  Wayland();

  os::Library library{"libwayland-client.so.0"};

  SWIVEL_WAYLAND(buffer_interface);
  SWIVEL_WAYLAND(callback_interface);
  SWIVEL_WAYLAND(registry_interface);
  SWIVEL_WAYLAND(shm_interface);
  SWIVEL_WAYLAND(shm_pool_interface);

  SWIVEL_WAYLAND(display_cancel_read);
  SWIVEL_WAYLAND(display_create_queue);
  SWIVEL_WAYLAND(display_dispatch_queue_pending);
  SWIVEL_WAYLAND(display_flush);
  SWIVEL_WAYLAND(display_get_error);
  SWIVEL_WAYLAND(display_get_fd);
  SWIVEL_WAYLAND(display_prepare_read_queue);
  SWIVEL_WAYLAND(display_read_events);
  SWIVEL_WAYLAND(display_roundtrip_queue);
  SWIVEL_WAYLAND(event_queue_destroy);
  SWIVEL_WAYLAND(proxy_add_listener);
  SWIVEL_WAYLAND(proxy_create_wrapper);
  SWIVEL_WAYLAND(proxy_destroy);
  SWIVEL_WAYLAND(proxy_get_id);
  SWIVEL_WAYLAND(proxy_marshal);
  SWIVEL_WAYLAND(proxy_marshal_constructor_versioned);
  SWIVEL_WAYLAND(proxy_set_queue);
  SWIVEL_WAYLAND(proxy_wrapper_destroy);
};

#undef SWIVEL_WAYLAND

const Wayland& wayland();

// False once the compositor has gone, or has reported an error.
bool isUsable(wl_display* connection);

using WaylandProxy = std::unique_ptr<wl_proxy, void (*)(wl_proxy*)>;

// Sends a request that makes an object of version 1, for which `arguments` hold a null pointer. `destroy` must send
// the object's own request, if it has one. Throws std::bad_alloc.
template <typename... Arguments>
WaylandProxy makeProxy(void (*destroy)(wl_proxy*), const WaylandProxy& factory, uint32_t request,
                       const wl_interface* interface, Arguments... arguments) {
  wl_proxy* proxy = wayland().proxy_marshal_constructor_versioned(factory.get(), request, interface, 1, arguments...);
  if (!proxy) throw std::bad_alloc();
  return {proxy, destroy};
}

template <uint32_t Request>
void destroyBy(wl_proxy* proxy) {
  wayland().proxy_marshal(proxy, Request);
  wayland().proxy_destroy(proxy);
}

// `listener` is the protocol's structure of functions, and must outlive the proxy.
void listen(const WaylandProxy& proxy, const void* listener, void* data);

// The application's events stay on its own queues, whichever thread reads them. Proxies must not outlive their queue.
class WaylandQueue {
 public:
  explicit WaylandQueue(wl_display* connection);

  // Stands for one of the application's objects. The objects that it makes are on this queue.
  WaylandProxy wrap(void* object) const;
  // Listeners run under this lock.
  std::unique_lock<std::mutex> lock() { return std::unique_lock(mutex_); }

  void flush() const { wayland().display_flush(connection_); }
  void roundTrip();
  // Runs listeners until `isOver`, which is evaluated under the lock, or until the compositor has gone. False at the
  // timeout.
  bool waitUntil(FunctionRef<bool()> isOver, uint64_t nanoseconds);

 private:
  wl_display* connection_;
  std::unique_ptr<wl_event_queue, void (*)(wl_event_queue*)> queue_;
  std::mutex mutex_;
};

}  // namespace swivel::display
