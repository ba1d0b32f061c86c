// A headless Weston of one's own, and windows on it.
#pragma once

#include <wayland-client.h>

#include <cstdio>

#include "tools/lib/client/device.hpp"

struct xdg_surface;
struct xdg_toplevel;
struct xdg_wm_base;

namespace swivel::test {

// It ends with this process at the latest.
class Weston {
 public:
  // Throws if it does not start.
  explicit Weston(VkExtent2D output);
  Weston(const Weston&) = delete;
  ~Weston();

  void stop();
  std::string socket() const { return folder_ + "/wayland"; }

 private:
  std::string folder_;
  std::FILE* process_ = nullptr;
};

// A connection and its one surface, which is centred on the output and no larger.
class WaylandWindow {
 public:
  // A hidden one has no role, so the compositor never shows it.
  explicit WaylandWindow(const Weston& weston, bool isHidden = false);
  WaylandWindow(const WaylandWindow&) = delete;
  ~WaylandWindow();

  wl_display* connection() const { return connection_; }
  wl_surface* surface() const { return surface_; }
  client::Owned<VkSurfaceKHR, VkInstance> createSurface(const client::Device& device) const;

 private:
  wl_display* connection_;
  wl_compositor* compositor_ = nullptr;
  xdg_wm_base* shell_ = nullptr;
  wl_surface* surface_ = nullptr;
  xdg_surface* role_ = nullptr;
  xdg_toplevel* toplevel_ = nullptr;
};

}  // namespace swivel::test
