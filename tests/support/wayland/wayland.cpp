#include "tests/support/wayland/wayland.hpp"

#include <fmt/core.h>
#include <vulkan/vulkan_wayland.h>
#include <xdg-shell.h>

#include <filesystem>
#include <fstream>
#include <thread>

namespace swivel::test {

Weston::Weston(VkExtent2D output) : folder_("/tmp/swivel-weston-XXXXXX") {
  if (!mkdtemp(folder_.data())) throw std::runtime_error("cannot make " + folder_);
  std::ofstream(folder_ + "/weston.ini")
      << "[shell]\nstartup-animation=none\npanel-position=none\n[input-method]\npath=\n";
  // The shell ends Weston when its input closes. --debug allows screenshots.
  const std::string command = fmt::format(
      "XDG_RUNTIME_DIR={0} weston --config={0}/weston.ini --backend=headless-backend.so --socket=wayland "
      "--idle-time=0 --debug --width={1} --height={2} --use-pixman >/dev/null 2>&1 & read -r _; kill $!; wait",
      folder_, output.width, output.height);
  process_ = popen(command.c_str(), "we");
  for (int attempt = 0; attempt < 2000; ++attempt) {
    if (wl_display* connection = wl_display_connect(socket().c_str())) {
      wl_display_disconnect(connection);
      return;
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  stop();
  throw std::runtime_error("Weston did not start");
}

Weston::~Weston() { stop(); }

void Weston::stop() {
  if (process_) pclose(std::exchange(process_, nullptr));
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

WaylandWindow::WaylandWindow(const Weston& weston, bool isHidden)
    : connection_(wl_display_connect(weston.socket().c_str())) {
  static constexpr wl_registry_listener kGlobals{
      .global =
          [](void* data, wl_registry* registry, uint32_t name, const char* interface, uint32_t) {
            auto& window = *static_cast<WaylandWindow*>(data);
            if (std::string_view(interface) == wl_compositor_interface.name) {
              window.compositor_ =
                  static_cast<wl_compositor*>(wl_registry_bind(registry, name, &wl_compositor_interface, 1));
            } else if (std::string_view(interface) == xdg_wm_base_interface.name) {
              window.shell_ = static_cast<xdg_wm_base*>(wl_registry_bind(registry, name, &xdg_wm_base_interface, 1));
            }
          },
      .global_remove = [](void*, wl_registry*, uint32_t) {}};
  static constexpr xdg_surface_listener kRole{
      .configure = [](void*, xdg_surface* role, uint32_t serial) { xdg_surface_ack_configure(role, serial); }};
  if (!connection_) throw std::runtime_error("cannot connect to Weston");
  wl_registry* registry = wl_display_get_registry(connection_);
  wl_registry_add_listener(registry, &kGlobals, this);
  wl_display_roundtrip(connection_);
  wl_registry_destroy(registry);
  surface_ = wl_compositor_create_surface(compositor_);
  if (isHidden) return;
  role_ = xdg_wm_base_get_xdg_surface(shell_, surface_);
  xdg_surface_add_listener(role_, &kRole, nullptr);
  toplevel_ = xdg_surface_get_toplevel(role_);
  xdg_toplevel_set_fullscreen(toplevel_, nullptr);
  wl_surface_commit(surface_);
  // The first configure event may follow the first reply.
  for (int trip = 0; trip < 2; ++trip) wl_display_roundtrip(connection_);
}

WaylandWindow::~WaylandWindow() {
  if (toplevel_) xdg_toplevel_destroy(toplevel_);
  if (role_) xdg_surface_destroy(role_);
  wl_surface_destroy(surface_);
  xdg_wm_base_destroy(shell_);
  wl_compositor_destroy(compositor_);
  wl_display_disconnect(connection_);
}

client::Owned<VkSurfaceKHR, VkInstance> WaylandWindow::createSurface(const client::Device& device) const {
  const VkWaylandSurfaceCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, .display = connection_, .surface = surface_};
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  client::check(vkCreateWaylandSurfaceKHR(device.instance(), &info, nullptr, &surface), "create a Wayland surface");
  return {device.instance(), surface, vkDestroySurfaceKHR};
}

}  // namespace swivel::test
