#include "display/x11_shared.hpp"

#include <sys/socket.h>
#include <sys/stat.h>

#include <cstdlib>
#include <utility>

#include "base/os/shared_memory.hpp"
#include "display/xcb.hpp"

namespace swivel::display {
namespace {

// Sending a file over any other kind of socket would shut the connection down.
bool carriesFiles(int socket) {
  sockaddr_storage address{};
  socklen_t length = sizeof address;
  return getsockname(socket, reinterpret_cast<sockaddr*>(&address), &length) == 0 && address.ss_family == AF_UNIX;
}

// Zero once it is closed, and different if its number has been reused.
ino_t identityOf(int socket) {
  struct stat status{};
  return fstat(socket, &status) == 0 && S_ISSOCK(status.st_mode) ? status.st_ino : 0;
}

bool succeeds(xcb_connection_t* connection, xcb_void_cookie_t request) {
  xcb_generic_error_t* error = xcb().request_check(connection, request);
  const bool failed = error != nullptr;
  std::free(error);
  return !failed;
}

class Segment : public SharedFrame {
 public:
  Segment(xcb_connection_t* connection, xcb_window_t window, uint8_t depth)
      : connection_(connection), socket_(xcb().get_file_descriptor(connection)), window_(window), depth_(depth) {}
  Segment(const Segment&) = delete;

  ~Segment() override {
    // Applications do close the connection first. That frees it, and everything that it held on the server.
    if (segment_ == XCB_NONE || identityOf(socket_) != socketIdentity_) return;
    if (reading_) ignoreError(connection_, *reading_);
    ignoreError(connection_, xcb().free_gc_checked(connection_, context_));
    ignoreError(connection_, xcbShm().shm_detach_checked(connection_, segment_));
    xcb().flush(connection_);
  }

  bool attach(size_t size, os::Mapping::Commit commit) {
    memory_ = os::SharedMemory(kSharedFrameKind, size, commit);
    const int file = memory_.newDescriptor();
    if (file < 0) return false;
    memory_.closeDescriptor();
    const xcb_shm_seg_t segment = xcb().generate_id(connection_);
    // libxcb closes the file.
    if (!succeeds(connection_, xcbShm().shm_attach_fd_checked(connection_, segment, file, true))) return false;
    segment_ = segment;
    context_ = xcb().generate_id(connection_);
    ignoreError(connection_, xcb().create_gc_checked(connection_, context_, window_, 0, nullptr));
    return true;
  }

  std::span<std::byte> bytes() const override { return memory_.bytes(); }

  void show(UprightExtent extent, size_t rowPitch, bool) override {
    const auto width = uint16_t(extent.width);
    const auto height = uint16_t(extent.height);
    reading_ =
        xcbShm().shm_put_image_checked(connection_, window_, context_, uint16_t(rowPitch / sizeof(uint32_t)), height, 0,
                                       0, width, height, 0, 0, depth_, XCB_IMAGE_FORMAT_Z_PIXMAP, false, segment_, 0);
    xcb().flush(connection_);
  }

  // This takes no round trip if the server has answered any later request.
  bool waitUntilRead(uint64_t) override {
    if (const auto request = std::exchange(reading_, std::nullopt)) succeeds(connection_, *request);
    return true;
  }

 private:
  xcb_connection_t* connection_;
  int socket_;
  ino_t socketIdentity_ = identityOf(socket_);
  xcb_window_t window_;
  uint8_t depth_;
  os::SharedMemory memory_;
  xcb_shm_seg_t segment_ = XCB_NONE;
  xcb_gcontext_t context_ = XCB_NONE;
  std::optional<xcb_void_cookie_t> reading_;
};

}  // namespace

std::unique_ptr<SharedFrame> shareWithX11(xcb_connection_t* connection, uint32_t window, uint8_t depth, size_t bytes,
                                          os::Mapping::Commit commit) {
  if (!carriesFiles(xcb().get_file_descriptor(connection)) || !xcbShm().shm_attach_fd_checked) return nullptr;
  const xcb_query_extension_reply_t* extension = xcb().get_extension_data(connection, xcbShm().shm_id);
  if (!extension || !extension->present) return nullptr;
  auto segment = std::make_unique<Segment>(connection, window, depth);
  return segment->attach(bytes, commit) ? std::move(segment) : nullptr;
}

}  // namespace swivel::display
