#include "display/wayland.hpp"

#include <string_view>

#include "base/os/shared_memory.hpp"
#include "display/wayland_client.hpp"

namespace swivel::display {
namespace {

// A compositor sends no frame callback while the surface is hidden. Paced frames are then shown this far apart.
constexpr uint64_t kHiddenFrameNanoseconds = 100'000'000;

// What the frames of one surface share. It lives as long as they do: only then must the connection be open.
class Link {
 public:
  Link(wl_display* connection, wl_surface* surface) : queue_(connection), surface_(queue_.wrap(surface)) {
    static constexpr wl_registry_listener kListener{
        .global =
            [](void* name, wl_registry*, uint32_t global, const char* interface, uint32_t) {
              if (std::string_view(interface) == "wl_shm") *static_cast<std::optional<uint32_t>*>(name) = global;
            },
        .global_remove = [](void*, wl_registry*, uint32_t) {}};
    std::optional<uint32_t> name;
    const WaylandProxy registry = makeProxy(wayland().proxy_destroy, queue_.wrap(connection), WL_DISPLAY_GET_REGISTRY,
                                            wayland().registry_interface, nullptr);
    listen(registry, &kListener, &name);
    queue_.roundTrip();
    if (!name) return;
    shm_ = makeProxy(wayland().proxy_destroy, registry, WL_REGISTRY_BIND, wayland().shm_interface, *name, "wl_shm", 1U,
                     nullptr);
  }
  Link(const Link&) = delete;
  ~Link() { queue_.flush(); }

  WaylandQueue& queue() { return queue_; }
  // Null if the compositor has none, or has gone.
  const WaylandProxy& shm() const { return shm_; }

  void commit(const WaylandProxy& buffer, bool isPaced) {
    static constexpr wl_callback_listener kListener{
        .done = [](void* link, wl_callback*, uint32_t) { static_cast<Link*>(link)->frameCallback_.reset(); }};
    if (isPaced) queue_.waitUntil([&] { return !frameCallback_; }, kHiddenFrameNanoseconds);
    const auto held = queue_.lock();
    if (isPaced && !frameCallback_) {
      frameCallback_ =
          makeProxy(wayland().proxy_destroy, surface_, WL_SURFACE_FRAME, wayland().callback_interface, nullptr);
      listen(frameCallback_, &kListener, this);
    }
    wayland().proxy_marshal(surface_.get(), WL_SURFACE_ATTACH, buffer.get(), 0, 0);
    wayland().proxy_marshal(surface_.get(), WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    wayland().proxy_marshal(surface_.get(), WL_SURFACE_COMMIT);
    queue_.flush();
  }

 private:
  WaylandQueue queue_;
  WaylandProxy surface_;
  WaylandProxy shm_{nullptr, nullptr};
  // Until the compositor is ready for another frame.
  WaylandProxy frameCallback_{nullptr, nullptr};
};

class Buffer : public SharedFrame {
 public:
  Buffer(std::shared_ptr<Link> link, os::SharedMemory memory)
      : link_(std::move(link)),
        memory_(std::move(memory)),
        pool_(makeProxy(destroyBy<WL_SHM_POOL_DESTROY>, link_->shm(), WL_SHM_CREATE_POOL, wayland().shm_pool_interface,
                        nullptr, memory_.descriptor(), int32_t(memory_.bytes().size()))) {
    memory_.closeDescriptor();
    link_->queue().flush();
  }
  Buffer(const Buffer&) = delete;

  ~Buffer() override {
    // Another swapchain's thread may be running listeners.
    const auto held = link_->queue().lock();
    buffer_.reset();
  }

  std::span<std::byte> bytes() const override { return memory_.bytes(); }

  void show(UprightExtent extent, size_t rowPitch, bool isPaced) override {
    static constexpr wl_buffer_listener kListener{
        .release = [](void* buffer, wl_buffer*) { static_cast<Buffer*>(buffer)->isHeld_ = false; }};
    {
      const auto held = link_->queue().lock();
      if (std::exchange(extent_, extent) != extent || !buffer_) {
        buffer_ =
            makeProxy(destroyBy<WL_BUFFER_DESTROY>, pool_, WL_SHM_POOL_CREATE_BUFFER, wayland().buffer_interface,
                      nullptr, 0, extent.width, extent.height, int32_t(rowPitch), uint32_t{WL_SHM_FORMAT_XRGB8888});
        listen(buffer_, &kListener, this);
      }
      isHeld_ = true;
    }
    link_->commit(buffer_, isPaced);
  }

  bool waitUntilRead(uint64_t nanoseconds) override {
    return link_->queue().waitUntil([&] { return !isHeld_; }, nanoseconds);
  }

 private:
  std::shared_ptr<Link> link_;
  os::SharedMemory memory_;
  WaylandProxy pool_;
  WaylandProxy buffer_{nullptr, nullptr};
  UprightExtent extent_;
  bool isHeld_ = false;
};

class WaylandWindow : public Window {
 public:
  WaylandWindow(wl_display* connection, wl_surface* surface)
      : connection_(surface ? connection : nullptr),
        surface_(surface),
        id_(surface && wayland().library ? wayland().proxy_get_id(reinterpret_cast<wl_proxy*>(surface)) : 0) {}

  uint32_t id() const override { return id_; }
  bool isSupported() const override { return supportsWayland(); }
  bool hasOwnExtent() const override { return false; }
  std::optional<UprightExtent> extent() const override {
    return isUsable(connection_) ? std::optional(UprightExtent{}) : std::nullopt;
  }
  bool showsWithinPresent() const override { return true; }
  bool ignoresAlpha() const override { return true; }

  // Pixels cannot go through the socket, and share() has failed.
  void show(const ComposedFrame&) override {
    if (isUsable(connection_)) throw std::bad_alloc();
  }

  std::unique_ptr<SharedFrame> share(size_t bytes, os::Mapping::Commit commit) override {
    if (!isUsable(connection_)) return nullptr;
    const std::lock_guard lock(mutex_);
    std::shared_ptr<Link> link = link_.lock();
    if (!link) link_ = link = std::make_shared<Link>(connection_, surface_);
    os::SharedMemory memory(kSharedFrameKind, bytes, commit);
    if (!memory || !link->shm()) return nullptr;
    return std::make_unique<Buffer>(std::move(link), std::move(memory));
  }

 private:
  wl_display* connection_;
  wl_surface* surface_;
  uint32_t id_;
  std::mutex mutex_;
  std::weak_ptr<Link> link_;
};

}  // namespace

bool supportsWayland() { return bool(wayland().library); }

std::unique_ptr<Window> openWaylandWindow(wl_display* connection, wl_surface* surface) {
  return std::make_unique<WaylandWindow>(connection, surface);
}

}  // namespace swivel::display
